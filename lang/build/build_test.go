package build_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/lang/build"
	"github.com/netrial/netrial/lang/internal/treetest"
)

// here returns "file:line:" of its caller.
func here() string {
	_, file, line, _ := runtime.Caller(1)
	return fmt.Sprintf("%s:%d:", file, line)
}

func TestMistakesPointAtTheirLine(t *testing.T) {
	for want, mistake := range map[string]func(*build.Experiment) string{
		"cannot be used as a name": func(e *build.Experiment) string { e.Nodes("a b", 2, "Host"); return here() },
		`"" cannot be used`:        func(e *build.Experiment) string { e.Node("", "Host"); return here() },
		"never given a value":      func(e *build.Experiment) string { e.At(nil); return here() },
		"NaN is not a number":      func(e *build.Experiment) string { e.SetParam(build.With("x", math.NaN())); return here() },
		"is not UTF-8":             func(e *build.Experiment) string { e.Node("\xff", "Host"); return here() },
		"unknown unit Mbit/s":      func(e *build.Experiment) string { e.Expect("rate > 1Mbit/s"); return here() },
		"one expression or":        func(e *build.Experiment) string { e.Expect("a; node b: Host"); return here() },
		"is not one expression":    func(e *build.Experiment) string { e.Sweep("x", build.Code("1, 2")); return here() },
		"cannot be told":           func(e *build.Experiment) string { e.Param("x", build.List(1)); return here() },
		"unexpected *": func(e *build.Experiment) string {
			value, place := build.Code("1 + * 2"), here()
			e.Sweep("x", value)
			return place
		},
	} {
		var file build.File
		e, place := file.Experiment("E", "N"), ""
		for range 100 {
			place = mistake(e)
		}
		_, err := file.Text()
		var faults lang.Diagnostics
		if !errors.As(err, &faults) || len(faults) != 1 || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), want) {
			t.Errorf("want one error %q at %s, got %v", want, place, err)
		}
	}
}

// The compiler's diagnostics point wherever the spans of the tree do.
func TestSpansPointAtTheUse(t *testing.T) {
	var file build.File
	network := file.Network("N")
	a := network.Node("a", "Host")
	delay, settingPlace := build.With("delay", build.Nanosecond), here()
	linkPlace := func() string { network.Link(a, "Eth1G", a.Dot("east"), delay); return here() }()

	tree, err := file.Tree()
	if err != nil {
		t.Fatal(err)
	}
	link := tree.Body[0].(*lang.Decl).Body[1].(*lang.Link)
	for node, want := range map[lang.Expr]string{
		link.A: linkPlace, link.Type: linkPlace, link.B.(*lang.Dot).Name: linkPlace, link.Body[0].(*lang.Assign).Value: settingPlace,
	} {
		if got := node.Where().Place(); !strings.HasPrefix(got, want) {
			t.Errorf("%s is at %s, want %s", lang.PrintExpr(node), got, want)
		}
	}
}

func TestQuantitiesAreSpelledExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.Int64().Draw(t, "n")
		// The language counts in picoseconds and bits.
		for text, scale := range map[string]*big.Rat{
			build.Time(n).String(): big.NewRat(1, 1), build.Size(n).String(): big.NewRat(8, 1), build.Rate(n).String(): big.NewRat(1, 1e12),
		} {
			end := strings.LastIndexAny(text, "0123456789") + 1
			got, isNumber := new(big.Rat).SetString(text[:end])
			unit, isUnit := lang.LookupUnit(text[end:])
			if !isNumber || !isUnit || got.Mul(got, big.NewRat(unit.Num, unit.Den)).Cmp(scale.Mul(scale, big.NewRat(n, 1))) != 0 {
				t.Fatalf("%d is spelled %s", n, text)
			}
		}
	})
}

func TestStatementsSayWhatWasAsked(t *testing.T) {
	var file build.File
	file.Add(`import "cells.net"`)
	file.Channel("Slow", "Channel", build.With("rate", 640*build.Kbps), build.With("duplex", "half"))
	file.Traffic("Data", "Poisson", build.With("multicast", true))
	e := file.Experiment("E", "N")
	loss := e.Param("loss", build.Of(0.25))
	a, b := e.Node("cell 1", "Host"), build.Named("b")
	e.SetParam(build.With("size", -2))
	e.Set(build.Facing(a, b), build.With("capacity", 10))
	gates := e.NamedUse("g", "Gates", b, build.With("entries", build.List(build.Record(build.With("open", build.List(6, 7))))))
	e.Window("late", 0, 1500*build.Microsecond)
	event := e.At(build.Call("exponential", build.Second)).Every(build.Second)
	event.Fail(build.Between(a, b)).Silently()
	event.Restore(gates)
	event.Set(build.Code("links"), build.With("loss", loss))
	e.Report("R", "flows").Where("lost > 0").Add("plot bar")

	want := `import "cells.net"
channel Slow extends Channel { rate = 640kbps; duplex = "half" }
traffic Data extends Poisson { multicast = true }

experiment E on N {
    param loss: float = 0.25
    node "cell 1": Host
    set size = -2
    set ("cell 1" -> b).capacity = 10
    use g: Gates on b { entries = [{ open = [6, 7] }] }
    window late = 0s..1.5ms
    at exponential(1s) every 1s { fail "cell 1" <--> b silently; restore g; set links.loss = loss }

    report "R" from flows {
        where lost > 0
        plot bar
    }
}
`
	if got, err := file.Text(); got != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
	}
}

// drawer makes random calls, with names that the language also uses for itself.
type drawer struct{ *rapid.T }

func (d drawer) pick(n int) int { return rapid.IntRange(0, n-1).Draw(d.T, "pick") }

func (d drawer) word() string {
	return rapid.SampledFrom(strings.Fields("a sw größe link node else in or to from on for every silently via s ms set")).Draw(d.T, "word")
}

func (d drawer) name() string {
	if d.pick(3) == 0 {
		return rapid.OneOf(rapid.StringN(1, 5, -1), rapid.Just("not"), rapid.Just("true")).Draw(d.T, "name")
	}
	return d.word()
}

func (d drawer) time() build.Time { return build.Time(rapid.Int64().Draw(d.T, "time")) }

func (d drawer) end() build.Expr {
	x := build.Named(d.name())
	return []build.Expr{x, x.At(d.pick(9) - 1), x.Dot(d.word()), x.Range(0, d.pick(9)).Dot(d.word())}[d.pick(4)]
}

func (d drawer) selection() build.Expr {
	a, b := d.end(), d.end()
	return []build.Expr{a, build.List(a, b), build.Between(a, b), build.Facing(a, b)}[d.pick(4)]
}

func (d drawer) value() build.Expr {
	n := rapid.Int64().Draw(d.T, "n")
	return []build.Expr{
		build.Of(n), build.Of(build.Time(n)), build.Of(build.Size(n)), build.Of(build.Rate(n)), build.Of(n > 0),
		build.Of(rapid.Float64().Draw(d.T, "x")), build.Of(d.name()),
	}[d.pick(7)]
}

func (d drawer) settings() (settings []build.Setting) {
	for range d.pick(4) {
		v := d.value()
		values := []build.Expr{v, build.List(v, v), build.Call("max", v, v), build.Record(build.With(d.name(), v)), build.Code("a ? 1 : 2%")}
		settings = append(settings, build.With(d.word(), values[d.pick(len(values))]))
	}
	return settings
}

func TestTextReadsBackAsTheTree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := drawer{t}
		var file build.File
		e := file.Experiment(d.word(), d.word(), d.settings()...)
		networks := []*build.Network{file.Network(d.word()), &e.Network}
		for range d.pick(20) {
			n := networks[d.pick(2)]
			steps := []func(){
				func() { file.Channel(d.word(), d.word(), d.settings()...) },
				func() { n.Param(d.word(), d.value()) },
				func() { n.Node(d.name(), d.name(), d.settings()...) },
				func() { n.Nodes(d.word(), d.pick(9), d.name(), d.settings()...) },
				func() { n.Link(d.end(), d.name(), d.end(), d.settings()...) },
				func() { n.NamedLink(d.name(), d.end(), d.name(), d.end(), d.settings()...) },
				func() { n.Flow(d.name(), d.name(), d.selection(), d.selection(), d.settings()...) },
				func() { n.Use(d.name(), d.selection(), d.settings()...) },
				func() { n.NamedUse(d.name(), d.name(), d.selection(), d.settings()...) },
				func() { n.Set(d.selection(), d.settings()...) },
				func() { n.At(d.time()).Fail(d.selection()).Silently().For(d.time()) },
				func() { n.At(d.time()).Every(d.time()).Set(d.selection(), d.settings()...) },
				func() { n.At(d.time()).Restore(d.selection()) },
				func() { e.Sweep(d.word(), d.selection()) },
				func() { e.Window(d.word(), d.time(), d.time()) },
				func() { e.Expect(fmt.Sprint("outage < ", d.time(), " for flows")) },
				func() { e.Report(d.name(), d.word()).By(d.word(), d.word()).Column(d.name(), "max(lost) as %") },
			}
			steps[d.pick(len(steps))]()
		}
		built, err := file.Tree()
		if err != nil {
			t.Fatal(err)
		}
		text, _ := file.Text()
		parsed, err := lang.Parse(&lang.Source{Name: "built.net", Text: text}, lang.Limits{})
		if got, want := treetest.DumpBare(parsed), treetest.DumpBare(built); err != nil || got != want {
			t.Fatalf("%v\n%s\nreads back as\n%s\nwant\n%s", err, text, got, want)
		}
	})
}

func BenchmarkLine(b *testing.B) {
	for _, size := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				var file build.File
				line := file.Network("Line")
				last := line.Node("first", "Host")
				for i := range size {
					next := line.Node(fmt.Sprint("sw", i), "Switch", build.With("processing", build.Code("uniform(1us, 2us)")))
					line.Link(last, "Eth1G", next, build.With("delay", build.Time(i)*build.Nanosecond))
					last = next
				}
				if _, err := file.Text(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
