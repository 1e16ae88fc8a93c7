package eval

import (
	"math"
	"slices"

	"github.com/netrial/netrial/lang"
)

// Kind is the sort of a single value.
type Kind uint8

// The kinds that a term can have. Other is for lists, records and the like.
const (
	Other Kind = iota
	NumberKind
	BoolKind
	StringKind
	MACKind
	PortKind
)

// Shape is what is known of a value before the value is.
type Shape struct {
	Kind     Kind
	Dim      Dim
	Whole    bool // a whole number of its base unit
	Ratio    bool // people read it as a percentage
	Optional bool // may be none
}

// What names the shape for a message.
func (s Shape) What() string {
	return [...]string{"a value of another sort", s.Dim.What(), "a bool", "a string", "a mac", "a port"}[s.Kind]
}

// Coded is a value that a protocol holds as a number, such as a port.
type Coded interface {
	Code() (Kind, int64)
}

// Term is an operation whose value is known only later.
type Term struct {
	Shape
	Op   string // an operator, a function, or for a leaf its name
	Args []Value
	At   lang.Span
	// A leaf has no Args. In a protocol it has Read; in a query, Leaf tells its maker which it is.
	Read func(Env) int64
	Leaf int

	weight int
}

func (t *Term) String() string { return t.At.Text() }

// ShapeOf returns the shape of any value.
func ShapeOf(v Value) Shape {
	switch v := v.(type) {
	case *Term:
		return v.Shape
	case Number:
		_, whole := v.Int()
		return Shape{Kind: NumberKind, Dim: v.Dim, Whole: whole, Ratio: v.Ratio}
	case Bool:
		return Shape{Kind: BoolKind}
	case String:
		return Shape{Kind: StringKind}
	case MAC:
		return Shape{Kind: MACKind}
	case Coded:
		kind, _ := v.Code()
		return Shape{Kind: kind}
	}
	return Shape{}
}

// IsTerm reports whether a value is known only later.
func IsTerm(v Value) bool {
	_, ok := v.(*Term)
	return ok
}

func newTerm(op string, args []Value, shape Shape, at lang.Span) *Term {
	t := &Term{Shape: shape, Op: op, Args: args, At: at, weight: 1}
	for _, arg := range args {
		if inner, ok := arg.(*Term); ok {
			t.weight += inner.weight
		}
	}
	const heaviest = 5000
	if t.weight > heaviest {
		Fail(at, "split it up", "the expression has more than %d operations that cannot be worked out before the run", heaviest)
	}
	return t
}

// Apply checks an operator or a numeric function, and works it out if its arguments are known.
func Apply(op string, at lang.Span, args ...Value) Value {
	shape := check(op, args, at)
	if slices.ContainsFunc(args, IsTerm) {
		return newTerm(op, args, shape, at)
	}
	result := fold(op, args, shape.Dim, at)
	if n, ok := result.(Number); ok {
		n.Ratio, n.Written = shape.Ratio, ""
		return n
	}
	return result
}

// Pick is the item of a list at an index that is known only later.
func Pick(index Value, items []Value, at lang.Span) Value {
	return newTerm("pick", append([]Value{index}, items...), common(items, at), at)
}

// check returns the shape of an operation's result.
func check(op string, args []Value, at lang.Span) Shape {
	switch op {
	case "and", "or", "not":
		for _, arg := range args {
			Want(BoolKind, arg, at)
		}
		return Shape{Kind: BoolKind}
	case "?":
		return common(args[1:], at)
	case "==", "!=":
		common(args, at)
		return Shape{Kind: BoolKind}
	case "<", "<=", ">", ">=":
		if shape := common(args, at); shape.Kind != StringKind && shape.Kind != MACKind {
			Want(NumberKind, args[0], at)
		}
		wantValues(args, at)
		return Shape{Kind: BoolKind}
	case "+":
		if ShapeOf(args[0]).Kind == StringKind || ShapeOf(args[1]).Kind == StringKind {
			wantValues(args, at)
			return common(args, at)
		}
	}
	for _, arg := range args {
		Want(NumberKind, arg, at)
	}
	x, y := ShapeOf(args[0]), ShapeOf(args[len(args)-1])
	result := Shape{Kind: NumberKind}
	switch op {
	case "*":
		result.Dim, result.Whole = combine(x.Dim, 1, y.Dim, 1, at), x.Whole && y.Whole
	case "/":
		result.Dim = combine(x.Dim, 1, y.Dim, -1, at)
	case "div":
		common(args, at)
		result.Whole = true
	case "^":
		wantScalar(args[1], at)
		if x.Dim != Scalar {
			power, known := args[1].(Number)
			if !known || !y.Whole {
				Fail(at, "divide by a unit first", "%s can only be raised to a fixed whole power", x.What())
			}
			result.Dim = combine(x.Dim, power.Float(), Scalar, 0, at)
		}
		power, known := args[1].(Number)
		result.Whole = x.Whole && y.Whole && known && power.Float() >= 0
	case "sqrt":
		result.Dim = combine(x.Dim, 0.5, Scalar, 0, at)
	case "floor", "ceil", "round", "int":
		wantScalar(args[0], at)
		result.Whole = true
	default:
		result = common(args, at)
		result.Optional = false
	}
	return result
}

func combine(x Dim, timesX float64, y Dim, timesY float64, at lang.Span) Dim {
	power := func(a, b int8) int8 {
		p := float64(a)*timesX + float64(b)*timesY
		if p != math.Trunc(p) || math.Abs(p) > highestPower {
			Fail(at, "divide by a unit first", "the result has no sensible unit")
		}
		return int8(p)
	}
	return Dim{power(x.Time, y.Time), power(x.Size, y.Size), power(x.Length, y.Length)}
}

// common returns the one shape of values that stand side by side.
func common(values []Value, at lang.Span) Shape {
	var first Value
	result := Shape{Whole: true}
	for _, v := range values {
		if _, none := v.(None); none {
			result.Optional = true
			continue
		}
		shape := ShapeOf(v)
		if first == nil {
			first, result.Kind, result.Dim = v, shape.Kind, shape.Dim
		}
		if shape.Kind == Other {
			Fail(at, "use numbers, bools or strings", "%s cannot be used here", v.What())
		}
		if shape.Kind != result.Kind || shape.Dim != result.Dim {
			mismatch(first, v, at)
		}
		result.Whole, result.Ratio, result.Optional = result.Whole && shape.Whole, result.Ratio || shape.Ratio, result.Optional || shape.Optional
	}
	if first == nil {
		Fail(at, "give at least one value", "there is no value here")
	}
	return result
}

func mismatch(x, y Value, at lang.Span) {
	cure := "both sides need the same type and dimension"
	for _, pair := range [][2]Value{{x, y}, {y, x}} {
		this, other := ShapeOf(pair[0]), ShapeOf(pair[1])
		if _, isList := pair[0].(*List); isList {
			cure = "take the items one by one in a for loop, or use min, max or sum"
		} else if n, known := pair[0].(Number); known && n.Dim == Scalar && other.Dim.Example() != "" {
			cure = "give the number a unit, as in " + n.String() + other.Dim.Example()
		} else if this.Kind == NumberKind && other.Kind == StringKind {
			cure = "turn the number into text with string(...)"
		}
	}
	Fail(at, cure, "cannot combine %s with %s", x.What(), y.What())
}

// Want fails unless a value is of a kind.
func Want(kind Kind, v Value, at lang.Span) {
	if ShapeOf(v).Kind == kind {
		return
	}
	what, cure := Shape{Kind: kind}.What(), "check what it stands for"
	switch kind {
	case NumberKind:
		what = "a number"
	case BoolKind:
		cure = "write a comparison, such as x > 0"
	}
	if _, none := v.(None); none {
		cure = "give it a value, or test for none first"
	}
	Fail(at, cure, "expected %s, but this is %s", what, v.What())
}

func wantValues(args []Value, at lang.Span) {
	if slices.Contains(args, Value(None{})) {
		Fail(at, "give it a value, or test for none first", "expected a value, but this is none")
	}
}

func wantScalar(v Value, at lang.Span) {
	Want(NumberKind, v, at)
	if dim := ShapeOf(v).Dim; dim != Scalar {
		Fail(at, "divide by a unit first, as in x / 1"+dim.Example(), "expected a plain number, but this is %s", v.What())
	}
}
