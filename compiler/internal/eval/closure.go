package eval

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Env is what a term sees while a run goes on.
type Env struct {
	Random *rand.Rand
	State  *State // in a protocol
}

// State is what a running protocol knows.
type State struct {
	Agent   *runtime.Agent
	Slots   []int64 // variables; a float is held as its bits
	Message *runtime.Frame
	Ingress runtime.PortID
}

// NoneCode is how a protocol holds none. As the bits of a float it is -0, which [Codes.Slot] never stores.
const NoneCode = math.MinInt64

// Codes lowers terms to closures. It gives each string a number, so that none is left in a run.
type Codes struct {
	strings map[String]int64
}

// Abort ends a run with the place in the source that is at fault.
func Abort(at lang.Span, cure, format string, args ...any) {
	panic(&runtime.Abort{Message: at.Place() + ": " + fmt.Sprintf(format, args...), Cure: cure})
}

// Code returns the number that stands for a known value.
func (c *Codes) Code(v Value, at lang.Span) int64 {
	switch v := v.(type) {
	case Number:
		return v.Round(at)
	case Bool:
		return truth(bool(v))
	case MAC:
		return int64(v)
	case None:
		return NoneCode
	case String:
		if c.strings == nil {
			c.strings = map[String]int64{}
		}
		if _, known := c.strings[v]; !known {
			c.strings[v] = int64(len(c.strings))
		}
		return c.strings[v]
	case Coded:
		_, code := v.Code()
		return code
	}
	Fail(at, "use a number, bool, string, mac or port", "%s cannot be used while the run goes on", v.What())
	return 0
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func (s Shape) isFloat() bool { return s.Kind == NumberKind && !s.Whole }

// Slot lowers a value to what a variable of some shape holds.
func (c *Codes) Slot(v Value, shape Shape, at lang.Span) func(Env) int64 {
	if _, none := v.(None); none || !shape.isFloat() {
		return c.Int(v, at)
	}
	if t, ok := v.(*Term); ok && t.Read != nil && t.isFloat() {
		return t.Read
	}
	float := c.Float(v, at)
	return func(env Env) int64 { return int64(math.Float64bits(float(env) + 0)) }
}

// Int lowers a value to a whole number: the nearest for a number, and its code for anything else.
func (c *Codes) Int(v Value, at lang.Span) func(Env) int64 {
	t, isTerm := v.(*Term)
	switch {
	case !isTerm:
		code := c.Code(v, at)
		return func(Env) int64 { return code }
	case t.isFloat():
		return rounded(c.floatTerm(t), t.At)
	case t.Read != nil:
		return t.Read
	case t.Op == "?" || t.Op == "pick" || t.Op == "choice":
		return branch(c, t, c.Int)
	case t.Kind == BoolKind && t.Op != "bernoulli":
		test := c.Bool(t, at)
		return func(env Env) int64 { return truth(test(env)) }
	case t.Kind == StringKind:
		Fail(t.At, "compare the strings instead", "strings cannot be joined while the run goes on")
	}
	op := wholeOps[t.Op]
	for _, arg := range t.Args {
		if ShapeOf(arg).isFloat() {
			op = nil
		}
	}
	if op == nil {
		return rounded(c.floatTerm(t), t.At)
	}
	return chain(t, c.Value, func(a, b int64) int64 {
		result, ok := op(a, b)
		if !ok {
			abortArithmetic(t.At)
		}
		return result
	})
}

// Value is Int for a place where none will not do.
func (c *Codes) Value(v Value, at lang.Span) func(Env) int64 {
	return present(c.Int(v, at), v)
}

func present(read func(Env) int64, v Value) func(Env) int64 {
	t, ok := v.(*Term)
	if !ok || !t.Optional {
		return read
	}
	return func(env Env) int64 {
		code := read(env)
		if code == NoneCode {
			Abort(t.At, "test for none first", "%s is none", t.At.Text())
		}
		return code
	}
}

func abortArithmetic(at lang.Span) {
	Abort(at, "check the values that go into it", "overflow or division by zero in %s", at.Text())
}

func rounded(float func(Env) float64, at lang.Span) func(Env) int64 {
	return func(env Env) int64 {
		x := math.Round(float(env))
		if !(math.Abs(x) < math.MaxInt64) {
			abortArithmetic(at)
		}
		return int64(x)
	}
}

// Float lowers a number.
func (c *Codes) Float(v Value, at lang.Span) func(Env) float64 {
	if n, known := v.(Number); known {
		x := n.Float()
		return func(Env) float64 { return x }
	}
	if t, ok := v.(*Term); ok && t.isFloat() {
		return c.floatTerm(t)
	}
	if _, none := v.(None); none {
		return func(Env) float64 {
			Abort(at, "test for none first", "the value is none")
			return 0
		}
	}
	whole := c.Value(v, at)
	return func(env Env) float64 { return float64(whole(env)) }
}

func (c *Codes) floatTerm(t *Term) func(Env) float64 {
	if t.Read != nil {
		read := present(t.Read, t)
		return func(env Env) float64 { return math.Float64frombits(uint64(read(env))) }
	}
	if t.Op == "?" || t.Op == "pick" || t.Op == "choice" {
		return branch(c, t, c.Float)
	}
	if d, ok := distributions[t.Op]; ok {
		return c.sampler(t, d)
	}
	op := floatOps[t.Op]
	return chain(t, c.Float, func(a, b float64) float64 {
		result := op(a, b)
		if math.IsNaN(result) || math.IsInf(result, 0) {
			abortArithmetic(t.At)
		}
		return result
	})
}

// chain lowers an operation on one value, or on several from the left.
func chain[T any](t *Term, lower func(Value, lang.Span) func(Env) T, op func(a, b T) T) func(Env) T {
	result := lower(t.Args[0], t.At)
	if len(t.Args) == 1 {
		return func(env Env) T {
			x := result(env)
			return op(x, x)
		}
	}
	all := result
	for _, arg := range t.Args[1:] {
		x, y := all, lower(arg, t.At)
		all = func(env Env) T { return op(x(env), y(env)) }
	}
	return all
}

// branch lowers an operation that works out one of several values.
func branch[T any](c *Codes, t *Term, lower func(Value, lang.Span) func(Env) T) func(Env) T {
	var which func(Env) int64
	items := t.Args[1:]
	switch t.Op {
	case "?":
		which, items = c.Int(t.Args[0], t.At), []Value{items[1], items[0]}
	case "pick":
		which = c.Value(t.Args[0], t.At)
	default:
		choose := Chooser(t.Args[0].(*List))
		which = func(env Env) int64 { return choose(env.Random) }
	}
	branches := make([]func(Env) T, len(items))
	for i, item := range items {
		branches[i] = lower(item, t.At)
	}
	return func(env Env) T {
		i := which(env)
		if uint64(i) >= uint64(len(branches)) {
			Abort(t.At, "indexes count from 0", "index %d is outside a list of %d", i, len(branches))
		}
		return branches[i](env)
	}
}

// Bool lowers a condition.
func (c *Codes) Bool(v Value, at lang.Span) func(Env) bool {
	if t, ok := v.(*Term); ok && t.Read == nil {
		switch t.Op {
		case "not":
			x := c.Bool(t.Args[0], at)
			return func(env Env) bool { return !x(env) }
		case "and":
			x, y := c.Bool(t.Args[0], at), c.Bool(t.Args[1], at)
			return func(env Env) bool { return x(env) && y(env) }
		case "or":
			x, y := c.Bool(t.Args[0], at), c.Bool(t.Args[1], at)
			return func(env Env) bool { return x(env) || y(env) }
		case "==", "!=", "<", "<=", ">", ">=":
			return c.comparison(t)
		}
	}
	code := c.Value(v, at)
	return func(env Env) bool { return code(env) != 0 }
}

func (c *Codes) comparison(t *Term) func(Env) bool {
	shape, equality := common(t.Args, t.At), t.Op == "==" || t.Op == "!="
	if shape.Kind == StringKind && !equality {
		Fail(t.At, "use == or !=", "strings cannot be ordered while the run goes on")
	}
	if shape.isFloat() && (!equality || !shape.Optional) {
		x, y, holds := c.Float(t.Args[0], t.At), c.Float(t.Args[1], t.At), ordered[float64](t.Op)
		return func(env Env) bool { return holds(x(env), y(env)) }
	}
	x, y, holds := c.Slot(t.Args[0], shape, t.At), c.Slot(t.Args[1], shape, t.At), ordered[int64](t.Op)
	if !equality {
		x, y = present(x, t.Args[0]), present(y, t.Args[1])
	}
	return func(env Env) bool { return holds(x(env), y(env)) }
}
