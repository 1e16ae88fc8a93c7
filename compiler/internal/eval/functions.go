package eval

import (
	"maps"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// arities gives the number of arguments of each function that is no distribution; 0 stands for one or more.
var arities = map[string]int{
	"min": 0, "max": 0, "sum": 0, "choice": 0, "hash": 0, "abs": 1, "floor": 1, "ceil": 1, "round": 1, "sqrt": 1, "int": 1, "div": 2,
	"len": 1, "string": 1, "keys": 1, "combinations": 2, "csv": 1, "json": 1, "mac": 1, "once": 1,
}

// Functions lists the names of the built-in functions.
func Functions() []string {
	return slices.Concat(slices.Sorted(maps.Keys(arities)), slices.Sorted(maps.Keys(distributions)))
}

// Args works out the arguments of a call.
func (e Evaluator) Args(call *lang.Call) []Value {
	args := make([]Value, len(call.Args))
	for i, arg := range call.Args {
		args[i] = e.Eval(arg)
	}
	return args
}

// WantArgs fails unless a call has so many arguments.
func WantArgs(call *lang.Call, count int) {
	if len(call.Args) != count {
		Fail(call.Span, "check the values between the parentheses", "%s takes %d values, not %d", call.Func.Text, count, len(call.Args))
	}
}

func (e Evaluator) call(call *lang.Call) Value {
	name, at := call.Func.Text, call.Span
	if e.Call != nil {
		if v := e.Call(e, call); v != nil {
			return v
		}
	}
	if _, ok := distributions[name]; ok {
		return e.distribute(name, e.Args(call), at)
	}
	if name == "_refuse" { // the library's way to turn down a parameter, with a message and a cure
		WantArgs(call, 2)
		args := e.Args(call)
		Fail(at, wantString(args[1], at), "%s", wantString(args[0], at))
	}
	arity, known := arities[name]
	if name == "default" {
		Fail(call.Func.Span, "write the value alone; any parameter may be overridden", "unknown function default")
	}
	if !known {
		Fail(call.Func.Span, Suggest(name, Functions(), "the functions are"), "unknown function %s", name)
	}
	if arity > 0 || len(call.Args) == 0 {
		WantArgs(call, max(arity, 1))
	}
	if name == "once" {
		e.Volatile = false
		return e.Eval(call.Args[0])
	}
	args := e.Args(call)
	first := args[0]
	e.World.Spend(effort(args...), at)
	switch name {
	case "choice":
		return e.choice(args, at)
	case "min", "max", "sum":
		return e.reduce(name, e.Flatten(NewList(args...), at), at)
	case "hash":
		e.World.Spend(4, at)
		return hash(args, at)
	case "len":
		return e.length(first, at)
	case "string":
		if IsTerm(first) {
			Fail(at, "use it on a parameter or a fixed value", "string needs a value that is known before the run")
		}
		if n, ok := first.(Number); ok {
			return String(NameOf(n, at))
		}
		return String(first.String())
	case "keys":
		record, ok := first.(*Record)
		if !ok {
			Fail(at, "give it a record", "%s has no keys", first.What())
		}
		keys := NewList()
		for _, key := range record.Keys {
			keys.Items = append(keys.Items, String(key))
		}
		return keys
	case "combinations":
		return e.combinations(e.Items(first, at), WantInt(args[1], call.Args[1].Where()), at)
	case "csv", "json":
		return e.World.Load(name, wantString(first, at), at)
	case "mac":
		return parseMAC(wantString(first, at), at)
	case "int":
		return toInt(first, at)
	}
	return Apply(name, at, args...)
}

func wantString(v Value, at lang.Span) string {
	text, known := v.(String)
	if !known {
		Fail(at, "write it in double quotes", "expected a fixed string, but this is %s", v.What())
	}
	return string(text)
}

func (e Evaluator) reduce(name string, values []Value, at lang.Span) Value {
	if name != "sum" {
		if len(values) == 0 {
			Fail(at, "give it at least one value", "an empty list has no %s", name)
		}
		return Apply(name, at, values...)
	}
	if len(values) == 0 {
		return Int(0)
	}
	total := values[0]
	Want(NumberKind, total, at)
	for _, v := range values[1:] {
		total = Apply("+", at, total, v)
	}
	return total
}

func (e Evaluator) length(v Value, at lang.Span) Value {
	switch v := v.(type) {
	case String:
		return Int(int64(len([]rune(string(v)))))
	case *Record:
		return Int(int64(len(v.Keys)))
	}
	return Int(int64(e.WantList(v, at).Len()))
}

func (e Evaluator) combinations(items []Value, k int64, at lang.Span) Value {
	if k < 0 {
		Fail(at, "give a number from 0 up", "cannot take %d items", k)
	}
	result := NewList()
	var extend func(chosen, rest []Value)
	extend = func(chosen, rest []Value) {
		missing := k - int64(len(chosen))
		if missing == 0 {
			e.World.Spend(4+len(chosen), at)
			result.Items = append(result.Items, NewList(slices.Clone(chosen)...))
			return
		}
		for i := 0; int64(len(rest)-i) >= missing; i++ {
			extend(append(chosen, rest[i]), rest[i+1:])
		}
	}
	extend(nil, items)
	return result
}

// hash gives a whole number that looks random, but depends on the arguments alone.
func hash(args []Value, at lang.Span) Value {
	var key []string
	for _, arg := range args {
		key = append(key, NameOf(arg, at))
	}
	return Int(int64(runtime.Random(0, 0, strings.Join(key, "\x00")).Int32()))
}

func parseMAC(text string, at lang.Span) MAC {
	bytes, err := net.ParseMAC(text)
	if err != nil || len(bytes) != 6 {
		Fail(at, `write six bytes, as in mac("01:15:4E:00:00:01")`, "%q is not an Ethernet address", text)
	}
	var address MAC
	for _, b := range bytes {
		address = address<<8 | MAC(b)
	}
	return address
}

func toInt(v Value, at lang.Span) Value {
	if text, ok := v.(String); ok {
		n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
		if err != nil {
			Fail(at, "give it digits only", "%q is not a whole number", text)
		}
		return Int(n)
	}
	if ShapeOf(v).Kind == BoolKind {
		return Apply("?", at, v, Int(1), Int(0))
	}
	if address, known := v.(MAC); known {
		return Int(int64(address))
	}
	return Apply("int", at, v)
}
