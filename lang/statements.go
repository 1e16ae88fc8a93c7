package lang

import (
	"fmt"
	"strings"
)

// The rules of the language that depend on layout live here, so that the
// grammar needs none: which newline ends a statement, which word is a keyword
// or an operator, and which brace starts a record.

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var (
	wordOperators = setOf("and or in")
	makesAName    = setOf("= . <--> ->")
	declaresType  = setOf("param volatile var field action")
	// A connective joins the parts of a statement, so an operand follows it.
	connectives      = setOf("from to via on every for where within after fail restore set if param by extends over type")
	beforeConnective = setOf("forward volatile sort")
	closerOf         = map[string]string{"(": ")", "[": "]", "{": "}"}
)

// A chain of operators makes a deep tree with no brackets; it may have this many tokens for each level of Limits.Nesting.
const tokensPerLevel = 20

// level is an open bracket, or the file itself. Every node of the tree has a
// token, so counting them bounds how deep the tree inside the level can be.
type level struct {
	opener   token
	index    int // of the opener
	chain    int // tokens since the last comma or statement, outside inner brackets
	inner    int // height of the tallest bracket among them
	finished int // height of the tallest earlier chain
}

func (l *level) height() int { return max(l.finished, l.chain+l.inner) }

func (l *level) endChain() { l.finished, l.chain, l.inner = l.height(), 0, 0 }

type splitter struct {
	source       *Source
	tokens       []token
	levels       []level
	inType       bool // in a declaration before its "=", where "?" is no operator
	afterBlock   bool
	afterOperand bool
}

// splitStatements drops comments and ends every statement with one ";". It
// refines the kinds of tokens from their places, in raw as well.
func splitStatements(source *Source, raw []token, limits Limits) ([]token, *Diagnostic) {
	s := &splitter{source: source, tokens: make([]token, 0, len(raw)+len(raw)/8), levels: make([]level, 1)}
	var newline *token
	for i := range raw {
		t := &raw[i]
		if t.kind == tokenNewline || t.kind == tokenComment {
			if newline == nil && strings.Contains(t.text, "\n") {
				newline = t
			}
			continue
		}
		continues := t.text == "{" || t.text == "else" && s.afterBlock && !usedAsName(*t, raw[i+1:])
		if newline != nil && !continues && s.inBraces() && !s.last().wantsOperand() {
			s.endStatement(newline.start)
		} else if s.afterBlock && !continues && t.text != "<-->" && t.text != "via" {
			s.endStatement(t.start)
		}
		newline, s.afterBlock = nil, false
		if fault := s.add(t, raw[i+1:]); fault != nil {
			return nil, fault
		}
		if fault := s.checkDepth(*t, limits.nesting()); fault != nil {
			return nil, fault
		}
	}
	if len(s.levels) > 1 {
		opener := s.top().opener
		return nil, s.fault(opener, "this "+opener.text+" is never closed", "add the missing "+closerOf[opener.text])
	}
	s.endStatement(int32(len(strings.TrimRight(source.Text, " \t\r\n"))))
	return s.tokens, nil
}

func (s *splitter) checkDepth(t token, nesting int) *Diagnostic {
	const cure = "name its parts with let, or raise the limit with --max-nesting"
	switch {
	case len(s.levels)-1 > nesting:
		return s.fault(t, fmt.Sprintf("this is nested past the limit of %d levels", nesting), cure)
	case (s.top().height()-1)/tokensPerLevel >= nesting:
		return s.fault(t, fmt.Sprintf("this chain is past the limit of %d words and symbols", nesting*tokensPerLevel), cure)
	}
	return nil
}

func (s *splitter) fault(t token, message, cure string) *Diagnostic {
	return &Diagnostic{Span: t.span(s.source), Message: message, Cure: cure}
}

func (s *splitter) last() token {
	if len(s.tokens) == 0 {
		return token{kind: tokenPunct, text: ";"}
	}
	return s.tokens[len(s.tokens)-1]
}

func (s *splitter) top() *level { return &s.levels[len(s.levels)-1] }

func (s *splitter) inBraces() bool { return len(s.levels) == 1 || s.top().opener.text == "{" }

func (s *splitter) inRecord() bool { return s.top().opener.kind == tokenRecord }

func (s *splitter) atStart() bool { return s.last().text == ";" || s.last().text == "{" }

// wantsOperand reports whether a statement cannot end with this token.
func (t token) wantsOperand() bool {
	return t.kind == tokenWord || t.kind == tokenPunct && !strings.Contains(")]};{", t.text)
}

func (s *splitter) endStatement(at int32) {
	if !s.atStart() {
		s.tokens = append(s.tokens, token{kind: tokenPunct, start: at, end: at, text: ";"})
	}
	s.top().endChain()
	s.afterOperand, s.inType = false, s.inType && s.inRecord()
}

func (s *splitter) add(t *token, following []token) *Diagnostic {
	t.afterOperand, s.afterOperand = s.afterOperand, false
	s.top().chain++
	switch t.text {
	case ";":
		s.endStatement(t.start)
		return nil
	case ",":
		s.top().endChain()
	case "=":
		s.inType = false
	case "?":
		if s.inType {
			t.kind = tokenOptional
		}
	case "(", "[", "{":
		if t.text == "{" && (s.last().wantsOperand() || s.last().kind == tokenKeyword) {
			t.kind = tokenRecord
		}
		s.inType = s.inType && !t.opensBlock()
		s.levels = append(s.levels, level{opener: *t, index: len(s.tokens)})
	case ")", "]", "}":
		if fault := s.close(t); fault != nil {
			return fault
		}
	default:
		s.classify(t, following)
	}
	s.tokens = append(s.tokens, *t)
	return nil
}

func (s *splitter) classify(t *token, following []token) {
	switch {
	case t.text == "%" && s.last().text == "as" && s.last().afterOperand:
		t.kind = tokenName
	case t.kind != tokenName:
		s.afterOperand = t.kind != tokenPunct
	case t.afterOperand && wordOperators[t.text], t.text == "not" && s.last().text != ".":
		t.kind = tokenWord
	case s.atStart() && statementForms[t.text] != "" && !s.inRecord() && !usedAsName(*t, following):
		t.kind, s.inType, s.afterOperand = tokenKeyword, declaresType[t.text], beforeConnective[t.text]
	default:
		s.afterOperand = !t.afterOperand || !connectives[t.text]
	}
}

func (s *splitter) close(t *token) *Diagnostic {
	if len(s.levels) == 1 {
		return s.fault(*t, "this "+t.text+" closes nothing", "remove it, or add the bracket that it should close")
	}
	inside := *s.top()
	if opener := inside.opener; closerOf[opener.text] != t.text {
		line, _ := t.span(s.source).Position()
		return s.fault(opener, "this "+opener.text+" is never closed",
			fmt.Sprintf("add the missing %s before the %s on line %d", closerOf[opener.text], t.text, line))
	}
	if s.last().text == "," && len(s.tokens) > inside.index+2 {
		s.tokens = s.tokens[:len(s.tokens)-1] // a list may end in a comma
	}
	if t.text == "}" {
		s.endStatement(t.start)
	}
	s.tokens[inside.index].partner, t.partner = int32(len(s.tokens)), int32(inside.index)
	s.levels = s.levels[:len(s.levels)-1]
	s.top().inner = max(s.top().inner, inside.height())
	s.afterBlock, s.afterOperand = inside.opener.opensBlock(), true
	return nil
}

// usedAsName reports whether what follows a leading keyword makes it an ordinary name.
func usedAsName(t token, following []token) bool {
	for _, next := range following {
		if next.kind != tokenComment {
			return makesAName[next.text] || next.text == "[" && next.start == t.end
		}
	}
	return false
}
