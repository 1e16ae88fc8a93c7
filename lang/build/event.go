package build

import "github.com/netrial/netrial/lang"

// Timing is a [Time], or an [Expr] that gives one, such as a random draw.
type Timing interface{ timing() Expr }

func (t Time) timing() Expr { return Of(t) }
func (e Expr) timing() Expr { return e }

func (at site) timing(t Timing) lang.Expr {
	if t == nil {
		return at.expr(Expr{})
	}
	return at.expr(t.timing())
}

// Event is what happens at one time of a run.
type Event struct {
	file *File
	at   *lang.At
}

// At starts a timed event: At(build.Second).Fail(cable).For(10 * build.Millisecond).
func (n *Network) At(time Timing) *Event {
	at := n.file.site(called())
	event := &Event{n.file, &lang.At{Span: at.Span, Time: at.timing(time)}}
	n.add(event.at)
	return event
}

// Every repeats the event.
func (e *Event) Every(period Timing) *Event {
	e.at.Every = e.file.site(called()).timing(period)
	return e
}

// Fail fails links, directions of links, nodes or a named protocol.
func (e *Event) Fail(target Expr) *Failure {
	at := e.file.site(called())
	failure := &Failure{e.file, &lang.Fail{Span: at.Span, Target: at.expr(target)}}
	e.at.Body = append(e.at.Body, failure.fail)
	return failure
}

// Restore ends a failure.
func (e *Event) Restore(target Expr) {
	at := e.file.site(called())
	e.at.Body = append(e.at.Body, &lang.Restore{Span: at.Span, Target: at.expr(target)})
}

// Set changes settings of everything in a selection.
func (e *Event) Set(target Expr, settings ...Setting) {
	e.at.Body = append(e.at.Body, e.file.overrides(called(), target, settings)...)
}

// Failure is a fault. Unless told otherwise it lasts, and gives a loss-of-signal indication.
type Failure struct {
	file *File
	fail *lang.Fail
}

// For ends the failure after a while.
func (f *Failure) For(duration Timing) *Failure {
	f.fail.For = f.file.site(called()).timing(duration)
	return f
}

// Silently withholds the loss-of-signal indication.
func (f *Failure) Silently() *Failure {
	f.fail.Silently = true
	return f
}
