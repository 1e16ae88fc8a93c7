package lang

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	tokenName tokenKind = iota + 1
	tokenNumber
	tokenString
	tokenPunct
	tokenNewline
	tokenComment
	tokenBad
	// The rest are told from names and punctuation by their place; see statements.go.
	tokenKeyword
	tokenWord     // and, or, not or in as an operator
	tokenRecord   // the { of a record
	tokenOptional // the ? of a type
)

type token struct {
	kind         tokenKind
	afterOperand bool
	start, end   int32
	partner      int32 // of a bracket: the index of the other one
	text         string
}

func (t token) span(source *Source) Span { return Span{source, int(t.start), int(t.end)} }
func (t token) opensBlock() bool         { return t.kind == tokenPunct && t.text == "{" }
func (t token) isBad() bool              { return t.kind == tokenBad }

// Longer operators come first.
var punctuation = strings.Fields("<--> -> .. == != <= >= && || ( ) [ ] { } , ; : . = < > + - * / % ^ ? ! |")

// scanner cuts a source into tokens and keeps everything but blanks, so that the formatter can use it too.
type scanner struct {
	source *Source
	at     int
	tokens []token
	errors Diagnostics
}

// scan stops after maxErrors faults, or with one token more than allowed.
func scan(source *Source, limits Limits) ([]token, Diagnostics) {
	s := &scanner{source: source, tokens: make([]token, 0, min(len(source.Text)/3, limits.tokens()+1))}
	for s.at < len(source.Text) && len(s.errors) < maxErrors && len(s.tokens) <= limits.tokens() {
		start := s.at
		if kind := s.next(); kind != 0 {
			s.tokens = append(s.tokens, token{kind: kind, start: int32(start), end: int32(s.at), text: source.Text[start:s.at]})
		}
	}
	return s.tokens, s.errors
}

func (s *scanner) rest() string { return s.source.Text[s.at:] }

func (s *scanner) fail(start int, message, cure string) tokenKind {
	s.errors = append(s.errors, &Diagnostic{Span: Span{s.source, start, s.at}, Message: message, Cure: cure})
	return tokenBad
}

func isDigit(r rune) bool     { return '0' <= r && r <= '9' }
func isNameStart(r rune) bool { return r == '_' || unicode.IsLetter(r) }
func isNamePart(r rune) bool  { return isNameStart(r) || unicode.IsDigit(r) || unicode.IsMark(r) }

// isOddBlank reports whether r is a space or an invisible mark, as word processors insert.
func isOddBlank(r rune) bool {
	return r >= utf8.RuneSelf && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r))
}

func firstRune(text string) rune {
	r, _ := utf8.DecodeRuneInString(text)
	return r
}

// leading returns the longest start of text whose characters all pass the test.
func leading(text string, test func(rune) bool) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, test))]
}

func (s *scanner) next() tokenKind {
	start, rest := s.at, s.rest()
	r, size := utf8.DecodeRuneInString(rest)
	switch {
	case r == '\n':
		s.at++
		return tokenNewline
	case r == ' ' || r == '\t' || r == '\r' || r == '\uFEFF':
		s.at += size
		return 0
	case isOddBlank(r):
		s.at += len(leading(rest, isOddBlank))
		s.fail(start, describeBlank(r), "type an ordinary space in its place")
		return 0
	case isNameStart(r):
		s.at += len(leading(rest, isNamePart))
		return tokenName
	case isDigit(r):
		return s.number()
	case r == '"':
		return s.quoted()
	case strings.HasPrefix(rest, "//"):
		return s.lineComment()
	case r == '#':
		s.at++
		s.fail(start, "# does not start a comment", "comments start with //")
		return s.lineComment()
	case strings.HasPrefix(rest, "/*"):
		body, _, closed := strings.Cut(rest[2:], "*/")
		if !closed {
			s.at += 2
			s.fail(start, "this comment is never closed", "end it with */")
			s.at += len(body)
			return tokenBad
		}
		s.at += len(body) + 4
		return tokenComment
	}
	for _, p := range punctuation {
		if p[0] == rest[0] && strings.HasPrefix(rest, p) {
			s.at += len(p)
			return tokenPunct
		}
	}
	if written, cure := foreignSymbol(rest); written != "" {
		s.at += len(written)
		return s.fail(start, string(r)+" is not part of the language", cure)
	}
	s.at += size
	return s.fail(start, fmt.Sprintf("unexpected character %q", r), "remove it, or put it inside a string")
}

func (s *scanner) lineComment() tokenKind {
	start := s.at
	line, _, _ := strings.Cut(s.rest(), "\n")
	line = strings.TrimRight(line, " \t\r")
	s.at += len(line)
	if strings.Contains(line, "\r") {
		// An editor may show as code what the comment would swallow.
		return s.fail(start, "this line ends in a carriage return alone", "save the file with LF or CRLF line ends")
	}
	return tokenComment
}

func (s *scanner) digits() {
	s.at += len(leading(s.rest(), func(r rune) bool { return isDigit(r) || r == '_' }))
}

func (s *scanner) number() tokenKind {
	start := s.at
	if word := leading(s.rest(), isNamePart); strings.HasPrefix(word, "0x") || strings.HasPrefix(word, "0X") {
		s.at += len(word)
		kind := s.unit()
		digits := strings.ReplaceAll(s.source.Text[start+2:s.at], "_", "")
		if kind == tokenNumber && (digits == "" || strings.Trim(digits, "0123456789abcdefABCDEF") != "") {
			return s.fail(start, s.source.Text[start:s.at]+" is not a hex number",
				"hex has the digits 0 to F and takes no unit; multiply, as in 0x40 * 1B")
		}
		return kind
	}
	s.digits()
	if fraction, ok := strings.CutPrefix(s.rest(), "."); ok && !strings.HasPrefix(fraction, ".") {
		s.at++
		if !isDigit(firstRune(fraction)) {
			return s.fail(start, "a decimal point needs a digit after it", "write "+s.source.Text[start:s.at]+"0, or drop the point")
		}
		s.digits()
	}
	if rest := s.rest(); len(rest) > 1 && (rest[0] == 'e' || rest[0] == 'E') {
		sign := len(leading(rest[1:2], func(r rune) bool { return r == '+' || r == '-' }))
		if isDigit(firstRune(rest[1+sign:])) {
			s.at += 1 + sign
			s.digits()
		}
	}
	return s.unit()
}

// unit takes the unit after a number's digits, if there is one.
func (s *scanner) unit() tokenKind {
	if after, ok := strings.CutPrefix(s.rest(), "%"); ok {
		if r := firstRune(after); !isNamePart(r) && r != '(' {
			s.at++
		}
		return tokenNumber
	}
	gap := len(leading(s.rest(), func(r rune) bool { return r == ' ' || r == '\t' || isOddBlank(r) }))
	start := s.at + gap
	word := leading(s.source.Text[start:], isNamePart)
	if divisor, ok := strings.CutPrefix(s.source.Text[start+len(word):], "/"); ok &&
		leading(divisor, isNamePart) == "s" && otherSpellings[word+"/s"] != "" {
		word += "/s"
	}
	_, known := LookupUnit(word)
	_, foreign := otherSpellings[word]
	if word == "" || gap > 0 && !known && !foreign {
		return tokenNumber
	}
	odd := strings.IndexFunc(s.rest()[:gap], isOddBlank)
	blank := s.at + odd
	s.at = start + len(word)
	switch {
	case !known:
		return s.fail(start, "unknown unit "+word, unitCure(word))
	case odd >= 0:
		return s.fail(blank, describeBlank(firstRune(s.source.Text[blank:])), "write the unit straight after the number")
	}
	return tokenNumber
}

func (s *scanner) quoted() tokenKind {
	start, text, known := s.at, s.source.Text, true
	for s.at++; s.at < len(text) && text[s.at] != '\n'; s.at++ {
		switch {
		case text[s.at] == '\\' && s.at+1 < len(text) && text[s.at+1] != '\n':
			s.at++
			known = known && strings.IndexByte(`"\ntu`, text[s.at]) >= 0
		case text[s.at] == '"':
			s.at++
			if _, err := strconv.Unquote(text[start:s.at]); err != nil || !known {
				return s.fail(start, "this string holds an unknown escape", `write \\ for a backslash, or use / in paths; \" \n \t and \u00e9 are known too`)
			}
			return tokenString
		}
	}
	return s.fail(start, "this string is never closed", `end it with " on the same line`)
}

// splitNumber separates a number token's digits from its unit.
func splitNumber(text string) (digits, unit string) {
	end := len(text)
	if !strings.HasPrefix(text, "0x") && !strings.HasPrefix(text, "0X") {
		end = strings.LastIndexAny(text, "0123456789_") + 1
	}
	return strings.ReplaceAll(text[:end], "_", ""), strings.TrimSpace(text[end:])
}
