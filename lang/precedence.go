package lang

import "strconv"

// How tightly operators bind, loosest first.
const (
	levelConditional = iota
	levelOr
	levelAnd
	levelNot
	levelCompare
	levelSelect
	levelRange
	levelSum
	levelProduct
	levelNegate
	levelPower
	levelOperand
)

var precedence = map[string]int{
	"or": levelOr, "||": levelOr, "and": levelAnd, "&&": levelAnd,
	"==": levelCompare, "!=": levelCompare, "<": levelCompare, "<=": levelCompare,
	">": levelCompare, ">=": levelCompare, "in": levelCompare,
	"<-->": levelSelect, "->": levelSelect, "..": levelRange,
	"+": levelSum, "-": levelSum, "*": levelProduct, "/": levelProduct, "%": levelProduct, "^": levelPower,
}

// run is a flat run of operands and operators, consumed from the left by precedence climbing.
type run struct {
	*folder
	operand *operand
	signs   int // of the operand, already consumed
	rest    []*operation
}

func (f *folder) expr(e *expression) Expr {
	if e == nil {
		return nil
	}
	r := run{folder: f, operand: e.First, rest: e.Rest}
	x := r.climb(levelOr)
	if e.Then != nil {
		otherwise := f.expr(e.Else)
		x = &Conditional{x.Where().through(otherwise.Where()), x, f.expr(e.Then), otherwise}
	}
	return x
}

func (f *folder) operand(o *operand) Expr {
	if o == nil {
		return nil
	}
	return f.expr(&expression{First: o})
}

func (r *run) climb(least int) Expr {
	x := r.signed(least)
	for compared := false; len(r.rest) > 0; {
		next := r.rest[0]
		op := next.Operator.Value
		level := precedence[op]
		if level < least {
			break
		}
		if level == levelCompare && compared {
			r.fail(r.tokenSpan(next.Operator.Pos.Offset), "comparisons do not chain", "write a < b and b < c")
		}
		compared = level == levelCompare
		r.operand, r.signs, r.rest = next.Operand, 0, r.rest[1:]
		y := r.climb(min(level+1, levelPower))
		switch level {
		case levelOr:
			op = "or"
		case levelAnd:
			op = "and"
		}
		x = &Binary{x.Where().through(y.Where()), op, x, y}
	}
	return x
}

func (r *run) signed(least int) Expr {
	if r.signs == len(r.operand.Signs) {
		return r.suffixed(r.operand)
	}
	at, op, level := r.tokenSpan(r.operand.Pos.Offset+r.signs), "not", levelNot
	if r.operand.Signs[r.signs] == "-" {
		op, level = "-", levelNegate
	}
	r.signs++
	x := r.climb(max(level, min(least, levelNegate)))
	return &Unary{at.through(x.Where()), op, x}
}

func (f *folder) suffixed(o *operand) Expr {
	end := o.EndPos
	if len(o.Suffixes) > 0 {
		end = o.Suffixes[0].Pos
	}
	first := o.Pos.Offset + len(o.Signs)
	x := f.primary(o, first, f.tokenSpan(first).through(f.tokenSpan(end.Offset-1)))
	for _, s := range o.Suffixes {
		at := x.Where().through(f.span(s.Pos, s.EndPos))
		switch name, callable := x.(*Name); {
		case s.Name.Value != "":
			x = &Dot{at, x, f.name(s.Name)}
		case s.Star:
			x = &Index{at, x, &Star{f.tokenSpan(s.Pos.Offset + 1)}}
		case s.Index != nil:
			x = &Index{at, x, f.expr(s.Index)}
		case callable:
			x = &Call{at, name, each(s.Args, f.expr)}
		default:
			f.fail(at, "only a function can be called", "put an operator before the (")
		}
	}
	return x
}

func (f *folder) primary(o *operand, first int, at Span) Expr {
	switch t := f.tokens[first]; {
	case t.kind == tokenName:
		return &Name{at, t.text}
	case t.kind == tokenNumber:
		digits, unit := splitNumber(t.text)
		return &Number{at, digits, unit}
	case t.kind == tokenString:
		return f.text(first)
	case t.text == "(":
		return &Paren{at, f.expr(o.Inner)}
	case t.text == "[":
		return &List{at, each(o.Items, f.expr)}
	}
	record := &Record{Span: at}
	for _, e := range o.Entries {
		key := f.name(e.Key)
		if key.Text[0] == '"' {
			key.Text = f.text(e.Key.Pos.Offset).Value
		}
		record.Keys, record.Values = append(record.Keys, key), append(record.Values, f.expr(e.Value))
	}
	return record
}

func (f *folder) text(index int) *String {
	value, _ := strconv.Unquote(f.tokens[index].text) // the scanner has checked it
	return &String{f.tokenSpan(index), value}
}
