package eval

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/netrial/netrial/lang"
)

// fold works out a checked operation on known values.
func fold(op string, args []Value, dim Dim, at lang.Span) Value {
	x, y := args[0], args[len(args)-1]
	switch op {
	case "not":
		return !x.(Bool)
	case "and":
		return x.(Bool) && y.(Bool)
	case "or":
		return x.(Bool) || y.(Bool)
	case "?":
		if x.(Bool) {
			return args[1]
		}
		return y
	case "==", "!=":
		return Bool(Equal(x, y) == (op == "=="))
	case "<", "<=", ">", ">=":
		return Bool(ordered[int](op)(Compare(x, y), 0))
	case "min":
		return slices.MinFunc(args, Compare)
	case "max":
		return slices.MaxFunc(args, Compare)
	}
	if text, ok := x.(String); ok {
		return text + y.(String)
	}
	a, b := x.(Number), y.(Number)
	if (op == "/" || op == "%" || op == "div") && b.Float() == 0 || op == "^" && a.Float() == 0 && b.Float() < 0 {
		Fail(at, "make sure that the divisor is not zero", "division by zero")
	}
	if whole := wholeOps[op]; whole != nil && a.den == 1 && b.den == 1 {
		if n, ok := whole(a.num, b.num); ok {
			return Whole(n, dim)
		}
	}
	if op == "/" && a.den == 1 && b.den == 1 && a.num >= 0 && b.num > 0 {
		divisor := b.num
		for rest := a.num % divisor; rest != 0; {
			divisor, rest = rest, divisor%rest
		}
		return Number{num: a.num / divisor, den: b.num / divisor, Dim: dim}
	}
	if a.den != 0 && b.den != 0 {
		if r := foldExactly(op, a.rat(), b.rat()); r != nil {
			return exact(r, dim, at)
		}
	}
	return Float(FloatOp(op)(a.Float(), b.Float()), dim, at)
}

// foldExactly returns nil where the result is no fraction.
func foldExactly(op string, a, b *big.Rat) *big.Rat {
	r := new(big.Rat)
	floor := func(x *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())) }
	signed := func(x *big.Rat) *big.Rat { return x.Mul(x, big.NewRat(int64(a.Sign()), 1)) }
	switch op {
	case "+":
		return r.Add(a, b)
	case "-":
		return r.Sub(a, b)
	case "*":
		return r.Mul(a, b)
	case "/":
		return r.Quo(a, b)
	case "div":
		return floor(r.Quo(a, b))
	case "%":
		return r.Sub(a, r.Mul(b, floor(r.Quo(a, b))))
	case "neg":
		return r.Neg(a)
	case "abs":
		return r.Abs(a)
	case "floor":
		return floor(a)
	case "ceil":
		return r.Neg(floor(r.Neg(a)))
	case "int":
		return signed(floor(r.Abs(a)))
	case "round":
		return signed(floor(r.Add(r.Abs(a), big.NewRat(1, 2))))
	case "^":
		const highest = 1100
		if power := new(big.Int).Abs(b.Num()); b.IsInt() && power.Cmp(big.NewInt(highest)) <= 0 {
			if r.SetFrac(new(big.Int).Exp(a.Num(), power, nil), new(big.Int).Exp(a.Denom(), power, nil)); b.Sign() < 0 {
				r.Inv(r)
			}
			return r
		}
	}
	return nil
}

func multiply(a, b int64) (int64, bool) {
	c := a * b
	return c, a == 0 || c/a == b && (a != -1 || b != math.MinInt64)
}

func floorDivide(a, b int64) (int64, bool) {
	if b == 0 || b == -1 && a == math.MinInt64 {
		return 0, false
	}
	if a%b != 0 && a < 0 != (b < 0) {
		return a/b - 1, true
	}
	return a / b, true
}

func unchanged(a, _ int64) (int64, bool) { return a, true }

// wholeOps report false on overflow and division by zero. An operation on one value gets it twice.
var wholeOps = map[string]func(a, b int64) (int64, bool){
	"+":   func(a, b int64) (int64, bool) { return a + b, a+b > a == (b > 0) },
	"-":   func(a, b int64) (int64, bool) { return a - b, a-b < a == (b > 0) },
	"*":   multiply,
	"div": floorDivide,
	"%": func(a, b int64) (int64, bool) {
		quotient, ok := floorDivide(a, b)
		return a - quotient*b, ok
	},
	"^": func(a, b int64) (int64, bool) {
		result, ok := int64(1), b >= 0 && b < 64
		for ; b > 0 && ok; b-- {
			result, ok = multiply(result, a)
		}
		return result, ok
	},
	"neg":   func(a, _ int64) (int64, bool) { return -a, a != math.MinInt64 },
	"abs":   func(a, _ int64) (int64, bool) { return max(a, -a), a != math.MinInt64 },
	"min":   func(a, b int64) (int64, bool) { return min(a, b), true },
	"max":   func(a, b int64) (int64, bool) { return max(a, b), true },
	"floor": unchanged, "ceil": unchanged, "round": unchanged, "int": unchanged,
}

func unary(f func(float64) float64) func(a, b float64) float64 {
	return func(a, _ float64) float64 { return f(a) }
}

var floatOps = map[string]func(a, b float64) float64{
	"+":   func(a, b float64) float64 { return a + b },
	"-":   func(a, b float64) float64 { return a - b },
	"*":   func(a, b float64) float64 { return a * b },
	"/":   func(a, b float64) float64 { return a / b },
	"div": func(a, b float64) float64 { return math.Floor(a / b) },
	"%":   func(a, b float64) float64 { return a - float64(b*math.Floor(a/b)) },
	"neg": func(a, _ float64) float64 { return -a },
	"^":   math.Pow, "min": math.Min, "max": math.Max,
	"abs": unary(math.Abs), "sqrt": unary(math.Sqrt),
	"floor": unary(math.Floor), "ceil": unary(math.Ceil), "round": unary(math.Round), "int": unary(math.Trunc),
}

// FloatOp returns what an operator or numeric function does to floats.
// Short decimals count as they read, so that a delivery of 99.9% leaves exactly 0.1%.
func FloatOp(op string) func(a, b float64) float64 {
	plain := floatOps[op]
	if !slices.Contains([]string{"+", "-", "*", "/", "%", "div"}, op) {
		return plain
	}
	return func(a, b float64) float64 {
		if b == 0 || a == math.Trunc(a) && b == math.Trunc(b) {
			return plain(a, b)
		}
		x, y := shortDecimal(a), shortDecimal(b)
		if x == nil || y == nil {
			return plain(a, b)
		}
		result, _ := foldExactly(op, x, y).Float64()
		return result
	}
}

// shortDecimal returns the fraction that a float reads as, or nil if that has too many digits to be meant exactly.
func shortDecimal(x float64) *big.Rat {
	text := strconv.FormatFloat(math.Abs(x), 'e', -1, 64)
	if len(text) > len("1.23456789012345e-06") {
		return nil
	}
	r, _ := new(big.Rat).SetString(text)
	if r != nil && x < 0 {
		r.Neg(r)
	}
	return r
}

func ordered[T cmp.Ordered](op string) func(a, b T) bool {
	switch op {
	case "==":
		return func(a, b T) bool { return a == b }
	case "!=":
		return func(a, b T) bool { return a != b }
	case "<":
		return func(a, b T) bool { return a < b }
	case "<=":
		return func(a, b T) bool { return a <= b }
	case ">":
		return func(a, b T) bool { return a > b }
	case ">=":
		return func(a, b T) bool { return a >= b }
	}
	return nil
}

// Compare orders two numbers, or any other two values by their text.
func Compare(x, y Value) int {
	a, aIsNumber := x.(Number)
	b, bIsNumber := y.(Number)
	switch {
	case !aIsNumber || !bIsNumber:
		return cmp.Compare(x.String(), y.String())
	case a.den == 0 || b.den == 0:
		return cmp.Compare(a.Float(), b.Float())
	case a.den == b.den:
		return cmp.Compare(a.num, b.num)
	}
	return a.rat().Cmp(b.rat())
}

// Equal reports whether two values are the same. Nodes and links are known by their names.
func Equal(x, y Value) bool {
	if x == y {
		return true
	}
	switch a := x.(type) {
	case Number:
		b, ok := y.(Number)
		return ok && a.Dim == b.Dim && Compare(a, b) == 0
	case *List:
		b, ok := y.(*List)
		if !ok || a.Len() != b.Len() {
			return false
		}
		if a.span > 0 && b.span > 0 {
			return a.first == b.first
		}
		for i := range a.Len() {
			if !Equal(a.At(i), b.At(i)) {
				return false
			}
		}
		return true
	case *Record:
		b, ok := y.(*Record)
		return ok && len(a.Keys) == len(b.Keys) && !slices.ContainsFunc(a.Keys, func(key string) bool {
			return b.Get(key) == nil || !Equal(a.Get(key), b.Get(key))
		})
	case *Term:
		b, ok := y.(*Term)
		return ok && a.Op == b.Op && len(a.Args) > 0 && slices.EqualFunc(a.Args, b.Args, Equal)
	}
	return x.What() == y.What() && x.String() == y.String()
}
