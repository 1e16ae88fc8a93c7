package model

import (
	"slices"
	"strings"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
)

// The parser takes any statement anywhere. These tables say where each belongs.

const (
	typeStatements    = "param let = "
	controlStatements = "let for if "
	networkStatements = controlStatements + "node port link flow use set at "
)

var allowed = map[string][]string{
	"file":             strings.Fields("import let type"),
	"channel":          strings.Fields(typeStatements),
	"traffic":          strings.Fields(typeStatements + controlStatements + "use"),
	"message":          strings.Fields(typeStatements + "field"),
	"protocol":         strings.Fields(typeStatements + "var timer state on action"),
	"node":             strings.Fields(typeStatements + networkStatements),
	"network":          strings.Fields(typeStatements + networkStatements),
	"experiment":       strings.Fields(typeStatements + networkStatements + "sweep window until expect report"),
	"timed event":      strings.Fields(controlStatements + "fail restore set"),
	"state":            {"on"},
	"handler":          strings.Fields(controlStatements + "= send forward start stop goto record count call"),
	"report":           strings.Fields("where by column pivot sort limit plot"),
	"list of settings": {"="},
	"node's settings":  {"=", "port"},
}

// outermost statements may not stand inside a for or an if.
var outermost = strings.Fields("param sweep window until report")

var homes = map[string]string{
	"import": "at the top of the file", "type": "at the top of the file, outside all braces",
	"node": "in a network", "link": "in a network", "flow": "in a network", "use": "in a network", "set": "in a network or an experiment",
	"at": "in a network or an experiment", "fail": "after a time, as in: at 1s fail x", "restore": "after a time, as in: at 2s restore x",
	"sweep": "in an experiment", "window": "in an experiment", "until": "in an experiment", "expect": "in an experiment", "report": "in an experiment",
	"where": "in a report", "by": "in a report", "column": "in a report", "pivot": "in a report", "sort": "in a report", "limit": "in a report", "plot": "in a report",
	"var": "in a protocol", "timer": "in a protocol", "state": "in a protocol", "on": "in a protocol", "action": "in a protocol",
	"field": "in a message", "param": "in the body of a type", "port": "in a node type", "=": "in the body of a type, or in an instance's braces",
	"let": "in the body of a type", "for": "in a network or a handler", "if": "in a network or a handler",
}

// keyword names a statement, and returns the blocks inside it with the place that they are.
func keyword(statement lang.Stmt) (word, inner string, blocks [][]lang.Stmt) {
	one := func(body []lang.Stmt) [][]lang.Stmt { return [][]lang.Stmt{body} }
	switch s := statement.(type) {
	case *lang.Import:
		return "import", "", nil
	case *lang.Decl:
		return "type", "", nil
	case *lang.Param:
		return s.Kind, "", nil
	case *lang.Bind:
		return s.Kind, "", nil
	case *lang.Clause:
		return s.Kind, "", nil
	case *lang.Assign:
		return "=", "", nil
	case *lang.Nodes:
		return "node", "node's settings", one(s.Body)
	case *lang.Ports:
		return "port", "", nil
	case *lang.Link:
		return "link", "list of settings", one(s.Body)
	case *lang.Flow:
		return "flow", "list of settings", one(s.Body)
	case *lang.Use:
		return "use", "list of settings", one(s.Body)
	case *lang.Set:
		return "set", "", nil
	case *lang.At:
		return "at", "timed event", one(s.Body)
	case *lang.Fail:
		return "fail", "", nil
	case *lang.Restore:
		return "restore", "", nil
	case *lang.For:
		return "for", "", one(s.Body)
	case *lang.If:
		return "if", "", [][]lang.Stmt{s.Then, s.Else}
	case *lang.Until:
		return "until", "", nil
	case *lang.Expect:
		return "expect", "", nil
	case *lang.Report:
		return "report", "report", one(s.Body)
	case *lang.Column:
		return "column", "", nil
	case *lang.Sort:
		return "sort", "", nil
	case *lang.State:
		return "state", "state", one(s.Body)
	case *lang.On:
		return "on", "handler", one(s.Body)
	case *lang.Action:
		return "action", "handler", one(s.Body)
	case *lang.Send:
		if s.Message == nil {
			return "forward", "", nil
		}
		return "send", "list of settings", one(s.Body)
	case *lang.StartTimer:
		return "start", "", nil
	}
	return "call", "", nil
}

func checkPlace(s lang.Stmt, place string) {
	word, inner, blocks := keyword(s)
	if !slices.Contains(allowed[place], word) {
		misplaced(s, place)
	}
	for _, child := range slices.Concat(blocks...) {
		if inner != "" {
			checkPlace(child, inner)
			continue
		}
		checkPlace(child, place)
		if word, _, _ := keyword(child); word == "=" && place != "handler" {
			eval.Fail(child.Where(), "write set before it, or use name = condition ? a : b outside the block", "a parameter cannot be overridden inside a for or an if")
		} else if slices.Contains(outermost, word) {
			eval.Fail(child.Where(), "move it out of the block", "%s cannot stand inside a for or an if", word)
		}
	}
}

func misplaced(s lang.Stmt, place string) {
	word, _, _ := keyword(s)
	home, known := homes[word]
	if !known {
		home = "in a handler of a protocol"
	}
	where := "in this " + place
	if place == "file" {
		where = "outside a type"
	}
	what, special := map[string]string{"=": "a setting", "type": "a type's declaration", "call": "a call", "link": "a link"}[word]
	if !special {
		what = word
	}
	eval.Fail(s.Where(), "it belongs "+home, "%s cannot stand %s", what, where)
}
