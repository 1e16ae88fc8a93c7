package convert

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/netrial/netrial/lang"
)

// nedValue is a translated expression. NED divides whole numbers to a whole
// number and we do not, so each value knows whether it is one.
type nedValue struct {
	lang.Expr
	whole bool
}

// nedReader translates one expression, token by token.
type nedReader struct {
	scope    *nedScope
	tokens   nedExpr
	budget   *int // of tokens, shared with what sizeof brings in; it bounds both depth and size
	obstacle string
}

var (
	nedPrecedence = map[string]int{"||": 1, "&&": 2, "==": 3, "!=": 3, "<": 4, "<=": 4, ">": 4, ">=": 4, "+": 5, "-": 5, "*": 6, "/": 6, "%": 6, "^": 7}
	nedOperators  = map[string]string{"||": "or", "&&": "and"}
	// nedFunctions maps those that mean the same here to their number of arguments.
	nedFunctions = map[string]int{
		"min": 2, "max": 2, "floor": 1, "ceil": 1, "sqrt": 1, "int": 1, "fabs": 1, "string": 1,
		"uniform": 2, "intuniform": 2, "exponential": 1, "normal": 2, "truncnormal": 2,
	}
)

// translate returns an expression in our language, or lists what it is part of as left out and returns nil.
func (s *nedScope) translate(x nedExpr, what string) lang.Expr {
	budget := 400
	r := &nedReader{scope: s, budget: &budget}
	value := r.whole(x)
	if r.obstacle != "" {
		s.note(x.span(), "left out "+what+": "+r.obstacle, "write it by hand in the output")
		return nil
	}
	return value.Expr
}

// whole reads all of x, in the middle of whatever is being read.
func (r *nedReader) whole(x nedExpr) nedValue {
	outer := r.tokens
	r.tokens = x
	value := r.conditional()
	if len(r.tokens) > 0 {
		r.refuse(r.peek())
	}
	if r.obstacle == "" {
		r.tokens = outer
	}
	return value
}

func (r *nedReader) refuse(text string) nedValue {
	r.obstacle, r.tokens = cmp.Or(r.obstacle, strconv.Quote(text)+" has no counterpart here"), nil
	return nedValue{Expr: name("none")}
}

func (r *nedReader) peek() string {
	if len(r.tokens) == 0 {
		return ""
	}
	return r.tokens[0].text
}

func (r *nedReader) next() string {
	text := r.peek()
	if *r.budget--; *r.budget < 0 || text == "" {
		r.obstacle, r.tokens = cmp.Or(r.obstacle, "the expression is incomplete or too long"), nil
		return ""
	}
	r.tokens = r.tokens[1:]
	return text
}

func (r *nedReader) expect(text string) {
	if found := r.next(); found != text {
		r.refuse(found)
	}
}

func (r *nedReader) conditional() nedValue {
	condition := r.binary(1)
	if r.peek() != "?" {
		return condition
	}
	r.next()
	then := r.conditional()
	r.expect(":")
	otherwise := r.conditional()
	return nedValue{&lang.Conditional{If: condition.Expr, Then: then.Expr, Else: otherwise.Expr}, then.whole && otherwise.whole}
}

func (r *nedReader) binary(level int) nedValue {
	x := r.operand()
	for nedPrecedence[r.peek()] >= level {
		op := r.next()
		right := nedPrecedence[op] + 1
		if op == "^" {
			right--
		}
		y := r.binary(right)
		if x.whole = x.whole && y.whole; op == "/" && x.whole {
			x.Expr = &lang.Call{Func: name("div"), Args: []lang.Expr{x.Expr, y.Expr}}
		} else {
			x.Expr = &lang.Binary{Op: cmp.Or(nedOperators[op], op), X: x.Expr, Y: y.Expr}
		}
	}
	return x
}

func (r *nedReader) operand() nedValue {
	switch text := r.next(); {
	case text == "(":
		inner := r.conditional()
		r.expect(")")
		return inner
	case text == "-", text == "!":
		x := r.operand()
		return nedValue{&lang.Unary{Op: strings.Replace(text, "!", "not", 1), X: x.Expr}, x.whole}
	case text == "true", text == "false":
		return nedValue{Expr: name(text)}
	case text == "parent" && r.peek() == ".", text == "this" && r.peek() == "." && !r.scope.inInstance:
		r.next()
		return r.operand()
	case word.MatchString(text) && r.peek() == "(":
		return r.call(text)
	case word.MatchString(text):
		if value, ok := r.scope.lookup(text); ok {
			return value
		}
		return r.refuse(text)
	case strings.ContainsAny(text[:min(len(text), 2)], "0123456789") && text[0] != '"' && text[0] != '\'':
		return r.quantity(text)
	default:
		if value, err := strconv.Unquote(text); err == nil {
			return nedValue{Expr: &lang.String{Value: value}}
		}
		return r.refuse(text)
	}
}

func (r *nedReader) quantity(digits string) nedValue {
	if digits[0] == '.' {
		digits = "0" + digits
	}
	hex := strings.ContainsAny(digits, "xX")
	if !word.MatchString(r.peek()) {
		return nedValue{number(digits, ""), hex || !strings.ContainsAny(digits, ".eE")}
	}
	written := r.next()
	unit := unitNamed(written)
	if unit == "" || hex || unit != written && written == strings.ToUpper(written) {
		return r.refuse(digits + written)
	}
	return nedValue{Expr: number(digits, unit)}
}

func (r *nedReader) call(function string) nedValue {
	r.next()
	if function == "sizeof" || function == "exists" {
		return r.aboutSubmodule(function)
	}
	var args []lang.Expr
	whole := true
	for r.peek() != ")" && r.peek() != "" {
		if len(args) > 0 {
			r.expect(",")
		}
		arg := r.conditional()
		args, whole = append(args, arg.Expr), whole && arg.whole
	}
	r.expect(")")
	switch {
	case function == "default" && len(args) == 1:
		return nedValue{args[0], whole}
	case function == "index" && len(args) == 0:
		if value, ok := r.scope.lookup(function); ok {
			return value
		}
	case function == "double" && len(args) == 1:
		return nedValue{Expr: args[0]}
	case function == "pow" && len(args) == 2:
		return nedValue{Expr: &lang.Binary{Op: "^", X: args[0], Y: args[1]}}
	case len(args) > 0 && nedFunctions[function] == len(args):
		whole = function == "int" || function == "intuniform" || whole && (function == "min" || function == "max")
		return nedValue{&lang.Call{Func: name(strings.Replace(function, "fabs", "abs", 1)), Args: args}, whole}
	}
	return r.refuse(function + "()")
}

// aboutSubmodule replaces sizeof(x) by x's size and exists(x) by its condition.
func (r *nedReader) aboutSubmodule(function string) nedValue {
	subject := r.next()
	r.expect(")")
	i := slices.IndexFunc(r.scope.submodules, func(s nedSubmodule) bool { return s.name.text == subject })
	if i < 0 || r.obstacle != "" {
		return r.refuse(function + "(" + subject + ")")
	}
	switch s := r.scope.submodules[i]; {
	case function == "sizeof" && s.size != nil:
		return nedValue{r.whole(s.size).Expr, true}
	case function == "sizeof":
		return nedValue{number("1", ""), true}
	case s.condition != nil:
		return r.whole(s.condition)
	}
	return nedValue{Expr: name("true")}
}
