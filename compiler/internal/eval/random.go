package eval

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/netrial/netrial/lang"
)

// distribution draws from two arguments; one that takes a single argument gets it twice.
type distribution struct {
	usage string // shows the arguments
	count int
	needs string
	valid func(a, b float64) bool
	draw  func(r *rand.Rand, a, b float64) float64
}

var distributions = map[string]distribution{
	"uniform": {"uniform(a, b)", 2, "a <= b", func(a, b float64) bool { return a <= b },
		func(r *rand.Rand, a, b float64) float64 { return a + float64((b-a)*r.Float64()) }},
	"intuniform": {"intuniform(a, b)", 2, "whole numbers with a <= b",
		func(a, b float64) bool { return a <= b && a == math.Trunc(a) && b == math.Trunc(b) && b-a < 1<<62 },
		func(r *rand.Rand, a, b float64) float64 { return a + float64(r.Int64N(int64(b-a)+1)) }},
	"exponential": {"exponential(mean)", 1, "a mean of at least 0", func(mean, _ float64) bool { return mean >= 0 },
		func(r *rand.Rand, mean, _ float64) float64 { return mean * r.ExpFloat64() }},
	"normal": {"normal(mean, sd)", 2, "an sd of at least 0", func(_, sd float64) bool { return sd >= 0 },
		func(r *rand.Rand, mean, sd float64) float64 { return mean + float64(sd*r.NormFloat64()) }},
	"truncnormal": {"truncnormal(mean, sd)", 2, "an sd of at least 0, and a mean of at least -3 sd",
		func(mean, sd float64) bool { return sd >= 0 && mean >= -3*sd },
		func(r *rand.Rand, mean, sd float64) float64 {
			for {
				if x := mean + float64(sd*r.NormFloat64()); x >= 0 {
					return x
				}
			}
		}},
	"lognormal": {"lognormal(mean, sd)", 2, "a mean above 0 and an sd of at least 0", func(mean, sd float64) bool { return mean > 0 && sd >= 0 },
		func(r *rand.Rand, mean, sd float64) float64 {
			variance := math.Log1p(sd / mean * sd / mean)
			return mean * math.Exp(float64(math.Sqrt(variance)*r.NormFloat64())-variance/2)
		}},
	"pareto": {"pareto(shape, least)", 2, "both above 0", func(shape, least float64) bool { return shape > 0 && least > 0 },
		func(r *rand.Rand, shape, least float64) float64 { return least * math.Exp(r.ExpFloat64()/shape) }},
	"bernoulli": {"bernoulli(p)", 1, "p from 0 to 1", func(p, _ float64) bool { return 0 <= p && p <= 1 },
		func(r *rand.Rand, p, _ float64) float64 { return float64(truth(r.Float64() < p)) }},
}

// IsDraw reports whether a function gives a random value.
func IsDraw(function string) bool {
	_, ok := distributions[function]
	return ok || function == "choice"
}

// distribute checks a call of a distribution, and draws now unless the place is volatile.
func (e Evaluator) distribute(name string, args []Value, at lang.Span) Value {
	d := distributions[name]
	if len(args) != d.count {
		Fail(at, "write "+d.usage, "%s takes %d values, not %d", name, d.count, len(args))
	}
	for _, arg := range args {
		Want(NumberKind, arg, at)
	}
	if name == "intuniform" && common(args, at).Dim == Size {
		oneByte := Whole(8, Size)
		bytes := e.distribute(name, []Value{Apply("/", at, args[0], oneByte), Apply("/", at, args[1], oneByte)}, at)
		return Apply("*", at, bytes, oneByte)
	}
	shape := Shape{Kind: NumberKind, Dim: ShapeOf(args[d.count-1]).Dim, Whole: name == "intuniform"}
	switch name {
	case "bernoulli":
		wantScalar(args[0], at)
		shape = Shape{Kind: BoolKind}
	case "pareto":
		wantScalar(args[0], at)
	default:
		common(args, at)
	}
	if slices.ContainsFunc(args, IsTerm) {
		return newTerm(name, args, shape, at)
	}
	a, b := args[0].(Number).Float(), args[d.count-1].(Number).Float()
	if !d.valid(a, b) {
		Fail(at, "check the values and their order", "%s needs %s", d.usage, d.needs)
	}
	if e.Volatile {
		return newTerm(name, args, shape, at)
	}
	x := d.draw(e.random(at), a, b)
	switch {
	case shape.Kind == BoolKind:
		return Bool(x != 0)
	case shape.Whole:
		return Whole(int64(x), shape.Dim)
	}
	return Float(x, shape.Dim, at)
}

func (e Evaluator) random(at lang.Span) *rand.Rand {
	if e.Random == nil {
		Fail(at, "draw it in a parameter of the network", "nothing can be drawn at random here")
	}
	return e.Random()
}

func (c *Codes) sampler(t *Term, d distribution) func(Env) float64 {
	if !slices.ContainsFunc(t.Args, IsTerm) {
		a, b := t.Args[0].(Number).Float(), t.Args[d.count-1].(Number).Float()
		return func(env Env) float64 { return d.draw(env.Random, a, b) }
	}
	first, second := c.Float(t.Args[0], t.At), c.Float(t.Args[d.count-1], t.At)
	return func(env Env) float64 {
		a := first(env)
		b := a
		if d.count == 2 {
			b = second(env)
		}
		if !d.valid(a, b) {
			Abort(t.At, "check the values that go into it", "%s needs %s", d.usage, d.needs)
		}
		return d.draw(env.Random, a, b)
	}
}

// Choices checks the arguments of choice. It returns the items, and their weights as running sums.
func (e Evaluator) Choices(args []Value, at lang.Span) (items []Value, sums *List) {
	if len(args) < 1 || len(args) > 2 {
		Fail(at, "write choice(list) or choice(list, weights)", "choice takes 1 or 2 values, not %d", len(args))
	}
	if items = e.Items(args[0], at); len(items) == 0 {
		Fail(at, "give it at least one item", "choice has nothing to choose from")
	}
	if len(args) == 1 {
		return items, &List{first: 1, span: int64(len(items))}
	}
	weights, sum := e.Items(args[1], at), 0.0
	if len(weights) != len(items) {
		Fail(at, "give one weight an item", "choice has %d items but %d weights", len(items), len(weights))
	}
	sums = NewList()
	for _, weight := range weights {
		wantScalar(weight, at)
		n, known := weight.(Number)
		if !known || n.Float() < 0 {
			Fail(at, "give fixed weights of at least 0", "%s cannot be a weight", weight)
		}
		sum += n.Float()
		sums.Items = append(sums.Items, Float(sum, Scalar, at))
	}
	if sum == 0 {
		Fail(at, "give at least one weight above 0", "all weights are 0")
	}
	return items, sums
}

// Chooser returns a function that draws an index by running sums of weights.
func Chooser(sums *List) func(*rand.Rand) int64 {
	bounds := make([]float64, sums.Len())
	for i := range bounds {
		bounds[i] = sums.At(i).(Number).Float()
	}
	return func(r *rand.Rand) int64 {
		x := r.Float64() * bounds[len(bounds)-1]
		return int64(sort.Search(len(bounds)-1, func(i int) bool { return bounds[i] > x }))
	}
}

func (e Evaluator) choice(args []Value, at lang.Span) Value {
	items, sums := e.Choices(args, at)
	if e.Volatile {
		return newTerm("choice", append([]Value{sums}, items...), common(items, at), at)
	}
	return items[Chooser(sums)(e.random(at))]
}

// settle draws what a volatile value has left open, for a place that is not volatile.
func (e Evaluator) settle(v Value) Value {
	t, open := v.(*Term)
	if !open || len(t.Args) == 0 {
		return v
	}
	if t.Op == "choice" {
		return e.settle(t.Args[1+Chooser(t.Args[0].(*List))(e.random(t.At))])
	}
	args := make([]Value, len(t.Args))
	for i, arg := range t.Args {
		args[i] = e.settle(arg)
	}
	if _, ok := distributions[t.Op]; ok {
		return e.distribute(t.Op, args, t.At)
	}
	if t.Op == "pick" {
		return e.index(NewList(args[1:]...), args[0], t.At)
	}
	return Apply(t.Op, t.At, args...)
}

// Bounds returns values between which a number is sure to lie. They are infinite where nothing is sure.
func Bounds(v Value) (low, high float64) {
	if n, known := v.(Number); known {
		return n.Float(), n.Float()
	}
	t, ok := v.(*Term)
	if !ok || len(t.Args) == 0 {
		return math.Inf(-1), math.Inf(1)
	}
	low, high = math.Inf(1), math.Inf(-1)
	switch t.Op {
	case "uniform", "intuniform", "choice", "?", "pick":
		first := 1
		if _, drawn := distributions[t.Op]; drawn {
			first = 0
		}
		for _, arg := range t.Args[first:] {
			a, b := Bounds(arg)
			low, high = min(low, a), max(high, b)
		}
		return low, high
	case "+", "-", "*", "min", "max", "floor", "ceil", "round", "int":
		op := floatOps[t.Op]
		low, high = Bounds(t.Args[0])
		if len(t.Args) == 1 {
			return op(low, low), op(high, high)
		}
		for _, arg := range t.Args[1:] {
			a, b := Bounds(arg)
			corners := []float64{op(low, a), op(low, b), op(high, a), op(high, b)}
			low, high = slices.Min(corners), slices.Max(corners)
		}
		if !math.IsNaN(low) {
			return low, high
		}
	}
	return math.Inf(-1), math.Inf(1)
}
