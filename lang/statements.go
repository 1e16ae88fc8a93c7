package lang

import (
	"fmt"
	"strings"
)

// The rules of the language that depend on layout live here, so that the
// grammar needs none: which newline ends a statement, which word is a keyword,
// and which brace starts a record.

func setOf(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var (
	wordOperators = setOf("and or not in")
	makesAName    = setOf("= . <--> ->")
	declaresType  = setOf("param volatile var field")
	closerOf      = map[string]string{"(": ")", "[": "]", "{": "}"}
)

// A chain of operators makes a deep tree too; this many weigh as much as one bracket.
const operatorsPerBracket = 20

type bracket struct {
	token
	depth int
}

type splitter struct {
	source   *Source
	tokens   []token
	open     []bracket
	depth    int  // brackets and operators that the current token lies under
	inType   bool // in a declaration before its "=", where "?" is no operator
	endsHere bool // a block has just closed
}

// splitStatements drops comments, ends every statement with one ";", and marks keywords and records.
func splitStatements(source *Source, raw []token, limits Limits) ([]token, *Diagnostic) {
	s := &splitter{source: source, tokens: make([]token, 0, len(raw)+len(raw)/4)}
	var newline *token
	for i, t := range raw {
		switch {
		case t.kind == tokenNewline, t.kind == tokenComment && strings.Contains(t.text, "\n"):
			if newline == nil {
				newline = &raw[i]
			}
			continue
		case t.kind == tokenComment:
			continue
		}
		continues := t.text == "else" && s.endsHere || t.text == "{"
		if newline != nil && !continues && s.inBraces() && !s.wantsOperand() {
			s.endStatement(newline.start)
		} else if s.endsHere && !continues && t.text != "<-->" && t.text != "via" {
			s.endStatement(t.start)
		}
		newline, s.endsHere = nil, false
		if fault := s.add(t, raw[i+1:]); fault != nil {
			return nil, fault
		}
		if s.depth > limits.nesting()*operatorsPerBracket {
			return nil, s.fault(t, fmt.Sprintf("this is nested past the limit of %d levels", limits.nesting()),
				"name its parts with let, or raise the limit with --max-nesting")
		}
	}
	if len(s.open) > 0 {
		opener := s.open[len(s.open)-1].token
		return nil, s.fault(opener, "this "+opener.text+" is never closed", "add the missing "+closerOf[opener.text])
	}
	s.endStatement(int32(len(strings.TrimRight(source.Text, " \t\r\n"))))
	return s.tokens, nil
}

func (s *splitter) fault(t token, message, cure string) *Diagnostic {
	return &Diagnostic{Span: Span{s.source, int(t.start), int(t.end)}, Message: message, Cure: cure}
}

func (s *splitter) last() token {
	if len(s.tokens) == 0 {
		return token{kind: tokenPunct, text: ";"}
	}
	return s.tokens[len(s.tokens)-1]
}

func (s *splitter) inBraces() bool { return len(s.open) == 0 || s.open[len(s.open)-1].text == "{" }

func (s *splitter) atStart() bool { return s.last().text == ";" || s.last().text == "{" }

func (s *splitter) wantsOperand() bool {
	last := s.last()
	if last.kind == tokenName {
		return wordOperators[last.text] && (len(s.tokens) < 2 || s.tokens[len(s.tokens)-2].text != ".")
	}
	return last.kind == tokenPunct && !strings.Contains(")]};{", last.text) && (last.text != "?" || !s.inType)
}

func (s *splitter) endStatement(at int32) {
	if !s.atStart() {
		s.tokens = append(s.tokens, token{tokenPunct, at, at, ";"})
	}
	s.endChain()
	if len(s.open) == 0 || s.open[len(s.open)-1].kind != tokenRecord {
		s.inType = false
	}
}

func (s *splitter) endChain() {
	s.depth = 0
	if len(s.open) > 0 {
		s.depth = s.open[len(s.open)-1].depth + operatorsPerBracket
	}
}

func (s *splitter) add(t token, following []token) *Diagnostic {
	switch t.text {
	case ";":
		s.endStatement(t.start)
		return nil
	case ",":
		s.endChain()
	case "=":
		s.inType = false
	case "(", "[", "{":
		if t.text == "{" && s.wantsOperand() {
			t.kind = tokenRecord
		}
		s.open = append(s.open, bracket{t, s.depth})
		s.endChain()
	case ")", "]", "}":
		if fault := s.close(t); fault != nil {
			return fault
		}
	default:
		s.depth++
		if t.text == "%" && s.last().text == "as" {
			t.kind = tokenName
		}
		if t.kind == tokenName && s.atStart() && isKeyword(t, following) && !s.inRecord() {
			t.kind, s.inType = tokenKeyword, declaresType[t.text]
		}
	}
	s.tokens = append(s.tokens, t)
	return nil
}

func (s *splitter) inRecord() bool {
	return len(s.open) > 0 && s.open[len(s.open)-1].kind == tokenRecord
}

func (s *splitter) close(t token) *Diagnostic {
	if len(s.open) == 0 {
		return s.fault(t, "this "+t.text+" closes nothing", "remove it, or add the bracket that it should close")
	}
	opener := s.open[len(s.open)-1]
	if closerOf[opener.text] != t.text {
		line, _ := Span{s.source, int(t.start), int(t.end)}.Position()
		return s.fault(opener.token, "this "+opener.text+" is never closed",
			fmt.Sprintf("add the missing %s before the %s on line %d", closerOf[opener.text], t.text, line))
	}
	if s.last().text == "," {
		s.tokens = s.tokens[:len(s.tokens)-1] // a list may end in a comma
	}
	if t.text == "}" {
		s.endStatement(t.start)
		s.endsHere = opener.kind != tokenRecord
	}
	s.open, s.depth = s.open[:len(s.open)-1], opener.depth+1
	return nil
}

func isKeyword(t token, following []token) bool {
	if _, ok := statementForms[t.text]; !ok {
		return false
	}
	for _, next := range following {
		if next.kind != tokenComment {
			return !makesAName[next.text] && (next.text != "[" || next.start != t.end)
		}
	}
	return true
}
