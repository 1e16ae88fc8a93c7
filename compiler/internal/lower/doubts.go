package lower

import (
	"slices"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/compiler/internal/model"
	"github.com/netrial/netrial/lang"
)

// The warnings here are about what is legal, but does less than it seems to say.

// find returns the first piece of an expression that matches, or nil. What stands in once(...) is not looked at.
func find(x lang.Expr, matches func(lang.Expr) bool) lang.Expr {
	if matches(x) {
		return x
	}
	var pieces []lang.Expr
	switch x := x.(type) {
	case *lang.Paren:
		pieces = []lang.Expr{x.X}
	case *lang.Unary:
		pieces = []lang.Expr{x.X}
	case *lang.Dot:
		pieces = []lang.Expr{x.X}
	case *lang.Binary:
		pieces = []lang.Expr{x.X, x.Y}
	case *lang.Index:
		pieces = []lang.Expr{x.X, x.At}
	case *lang.Conditional:
		pieces = []lang.Expr{x.If, x.Then, x.Else}
	case *lang.List:
		pieces = x.Items
	case *lang.Record:
		pieces = x.Values
	case *lang.Call:
		if x.Func.Text != "once" {
			pieces = x.Args
		}
	}
	for _, piece := range pieces {
		if found := find(piece, matches); found != nil {
			return found
		}
	}
	return nil
}

func isDraw(x lang.Expr) bool {
	call, ok := x.(*lang.Call)
	return ok && eval.IsDraw(call.Func.Text)
}

// warnOfFixedDraws goes through the body of an event that repeats.
func (e event) warnOfFixedDraws(body []lang.Stmt) {
	const wholeTarget = "only a choice that is the whole target is drawn anew, as in fail choice(hosts -> sw)"
	for _, statement := range body {
		switch s := statement.(type) {
		case *lang.Bind:
			e.warnOfFixedDraw(wholeTarget, s.Value)
		case *lang.If:
			e.warnOfFixedDraw("for a fault that happens by chance, write fail choice([x, []], [10%, 90%])", s.Condition)
			e.warnOfFixedDraws(slices.Concat(s.Then, s.Else))
		case *lang.For:
			e.warnOfFixedDraw(wholeTarget, s.List)
			e.warnOfFixedDraws(s.Body)
		case *lang.Fail:
			e.warnOfFixedDraw(wholeTarget, fixedPieces(s.Target)...)
		case *lang.Restore:
			e.warnOfFixedDraw(wholeTarget, fixedPieces(s.Target)...)
		case *lang.Set:
			e.warnOfFixedDraw(eventsInLoop, s.Target)
		}
	}
}

const eventsInLoop = "write one event a time, as in for i in 1..9 { at i * 1s set ... }"

// fixedPieces returns the pieces of a fault's target that [event.alternatives] works out only once.
func fixedPieces(target lang.Expr) []lang.Expr {
	switch x := target.(type) {
	case *lang.Paren:
		return fixedPieces(x.X)
	case *lang.Index:
		return []lang.Expr{x.X}
	case *lang.Call:
		if x.Func.Text == "choice" {
			return x.Args
		}
	}
	return []lang.Expr{target}
}

func (e event) warnOfFixedDraw(cure string, pieces ...lang.Expr) {
	if draw := find(&lang.List{Items: pieces}, isDraw); draw != nil {
		e.world.Warn(draw.Where(), cure+"; or put it in once(...) if that is meant", "this is drawn once a run, not each time that the event repeats")
	}
}

// warnOfFixedValue is for a set in an event that repeats.
func (e event) warnOfFixedValue(s *lang.Set, volatile bool) {
	if !volatile {
		e.warnOfFixedDraw(eventsInLoop, s.Value)
	}
	target := lang.PrintExpr(s.Target)
	if own := find(s.Value, func(x lang.Expr) bool { return lang.PrintExpr(x) == target }); own != nil && own != s.Value {
		e.world.Warn(own.Where(), eventsInLoop, "%s is its value at the start of the run here, so each repetition sets the same", target)
	}
}

// warnOfIdleWeights is for a port with weights and strict priority. A scheduler that is set to "strict", as by a sweep, is taken as meant.
func (l *lowering) warnOfIdleWeights(o *model.Object) {
	if o.IsDefault("scheduler") {
		l.world.Warn(o.Where("weights"), `add scheduler = "wrr"`, "weights have no effect under strict priority")
	}
}

func (l *lowering) warnOfFixedJitter(flow *model.Object, jitter times) {
	if jitter.Fixed > 0 {
		l.world.Warn(flow.Where("jitter"), "write uniform(0s, "+jitter.Fixed.String()+") to spread the frames, or add it to start",
			"a fixed jitter delays all frames alike")
	}
}
