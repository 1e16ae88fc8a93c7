// Package eval gives expressions their meaning. It checks units, folds what is
// known into exact values, and leaves what is not (a draw, a protocol's
// variable, a table's column) as a [Term] for others to lower.
//
// A fault in the input panics with a diagnostic; [Catch] turns that back into a value.
package eval

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Value is what an expression stands for.
type Value interface {
	// What names the sort of value for a message, as in "a time".
	What() string
	// String shows the value as a table would.
	String() string
}

// Thing is a value with members of its own, such as a node.
type Thing interface {
	Value
	Member(name *lang.Name) Value
}

// The plain values, besides [Number].
type (
	Bool   bool
	String string
	MAC    runtime.MAC
	None   struct{}
	// Poison stands for what could not be declared. Using it fails without a further message.
	Poison struct{}
)

func (Bool) What() string   { return "a bool" }
func (String) What() string { return "a string" }
func (MAC) What() string    { return "a mac" }
func (None) What() string   { return "none" }
func (Poison) What() string { return "an error" }

func (b Bool) String() string   { return strconv.FormatBool(bool(b)) }
func (s String) String() string { return string(s) }
func (m MAC) String() string    { return runtime.MAC(m).String() }
func (None) String() string     { return "none" }
func (Poison) String() string   { return "?" }

// List is a list, a range or a vector of nodes.
type List struct {
	Items []Value
	// Name is set for a vector, and for the links, flows or uses that share a name. Of says which.
	Name, Of string
	// Spread marks the result of a selection, whose own lists are indexed one by one and then flattened.
	Spread bool

	keys        map[string]int // of a vector whose indexes are not 0, 1, 2, ...
	first, span int64          // of a range, which holds no items
}

// NewList makes a plain list.
func NewList(items ...Value) *List { return &List{Items: items} }

// NewVector makes an empty vector that will be indexed by the given keys.
func NewVector(name string, keys []Value, at lang.Span) *List {
	l := &List{Name: name, Of: "node"}
	if keys != nil {
		l.keys = make(map[string]int, len(keys))
	}
	for i, key := range keys {
		text := NameOf(key, at)
		if _, twice := l.keys[text]; twice {
			Fail(at, "give each index once", "%s has the index %s twice", name, text)
		}
		l.keys[text] = i
	}
	return l
}

// Len returns the number of items.
func (l *List) Len() int { return len(l.Items) + int(l.span) }

// At returns an item by its position.
func (l *List) At(i int) Value {
	if l.span > 0 {
		return Int(l.first + int64(i))
	}
	return l.Items[i]
}

func (l *List) What() string { return "a list" }

func (l *List) String() string {
	if l.Of == "flow" || l.Of == "use" {
		return l.Name
	}
	if l.span > 0 {
		return fmt.Sprintf("%d..%d", l.first, l.first+l.span-1)
	}
	return "[" + join(len(l.Items), ", ", func(i int) string { return l.Items[i].String() }) + "]"
}

// join gives up on very long texts, which lists that hold each other many times would make.
func join(n int, separator string, item func(int) string) string {
	const longest = 2000
	var text strings.Builder
	for i := range n {
		if i > 0 {
			text.WriteString(separator)
		}
		if text.Len() > longest {
			return text.String() + "..."
		}
		text.WriteString(item(i))
	}
	return text.String()
}

// Record is named values in written order.
type Record struct {
	Keys   []string
	Values []Value
	Loose  bool // a row of a CSV file: keys match whatever their case and separators

	index map[string]int
	cells []lang.Expr // where the values stand, if that is in a data file
}

// Get returns a field, or nil.
func (r *Record) Get(key string) Value {
	if i := r.position(key); i >= 0 {
		return r.Values[i]
	}
	return nil
}

func (r *Record) position(key string) int {
	if r.index != nil {
		if i, ok := r.index[key]; ok {
			return i
		}
	} else if i := slices.Index(r.Keys, key); i >= 0 {
		return i
	}
	if r.Loose {
		return slices.IndexFunc(r.Keys, func(k string) bool { return loosely(k) == loosely(key) })
	}
	return -1
}

var separators = strings.NewReplacer(" ", "_", "-", "_")

func loosely(key string) string { return separators.Replace(strings.ToLower(key)) }

func (r *Record) What() string { return "a record" }

func (r *Record) String() string {
	return "{ " + join(len(r.Keys), "; ", func(i int) string { return r.Keys[i] + " = " + r.Values[i].String() }) + " }"
}

// NameOf returns the text of a value that is to name something.
func NameOf(v Value, at lang.Span) string {
	switch v := v.(type) {
	case String:
		return string(v)
	case Number:
		if v.Written != "" {
			return v.Written
		}
		return v.String()
	case Bool, Thing:
		return v.String()
	}
	Fail(at, "give a string or a number", "%s cannot be a name", v.What())
	return ""
}

// Show quotes a string, so that a message does not mistake it for a name.
func Show(v Value) string {
	if s, ok := v.(String); ok {
		return strconv.Quote(string(s))
	}
	return v.String()
}

// Fail ends the current statement with an error.
func Fail(at lang.Span, cure, format string, args ...any) {
	panic(&lang.Diagnostic{Span: at, Message: fmt.Sprintf(format, args...), Cure: cure})
}

// Catch runs a step. It returns what went wrong in it, which is nothing if the step only met [Poison].
func Catch(step func()) (faults lang.Diagnostics, ok bool) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *lang.Diagnostic:
			faults = lang.Diagnostics{cause}
		case lang.Diagnostics:
			faults = cause
		case Poison:
		default:
			panic(cause)
		}
	}()
	step()
	return nil, true
}

// nedNames are names of NED and INET, with ours. Going by spelling, per would be taken for ber.
var nedNames = map[string]string{
	"datarate": "rate", "bitrate": "rate", "per": "loss", "sizeof": "len",
	"sendInterval": "every", "productionInterval": "every", "packetLength": "payload", "startTime": "start", "stopTime": "stop",
	"StandardHost": "Host", "EthernetHost": "Host", "EtherHost": "Host", "TsnDevice": "Host",
	"EthernetSwitch": "Switch", "EtherSwitch": "Switch", "TsnSwitch": "Switch",
	"DatarateChannel": "Channel", "EthernetLink": "Channel",
}

// Suggest returns the cure for a name that is none of the candidates: the nearest, or else some of them.
func Suggest(name string, candidates []string, heading string) string {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c string) bool { return strings.HasPrefix(c, "_") })
	if ours, ok := nedNames[name]; ok && slices.Contains(candidates, ours) {
		return "write " + ours
	}
	if near := lang.Nearest(name, candidates); near != "" {
		return "did you mean " + near + "?"
	}
	if heading == "" || len(candidates) == 0 {
		return "check the spelling, or declare it before this line"
	}
	const most = 30
	if len(candidates) > most {
		candidates = append(candidates[:most], "...")
	}
	return heading + " " + strings.Join(candidates, ", ")
}
