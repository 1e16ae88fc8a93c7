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
	// These two are told from names and punctuation by their place; see statements.go.
	tokenKeyword
	tokenRecord
)

type token struct {
	kind       tokenKind
	start, end int32
	text       string
}

// Longer operators come first.
var punctuation = strings.Fields("<--> -> .. == != <= >= && || ( ) [ ] { } , ; : . = < > + - * / % ^ ? ! |")

// scanner cuts a source into tokens and keeps everything but blanks, so that the formatter can use it too.
type scanner struct {
	source *Source
	at     int
	tokens []token
	errors Diagnostics
}

func scan(source *Source) ([]token, Diagnostics) {
	s := &scanner{source: source}
	for s.at < len(source.Text) && len(s.errors) < maxErrors {
		start := s.at
		if kind := s.next(); kind != 0 {
			s.tokens = append(s.tokens, token{kind, int32(start), int32(s.at), source.Text[start:s.at]})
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
	case unicode.IsSpace(r) || r == '\uFEFF':
		s.at += size
		return 0
	case isNameStart(r):
		s.at += len(leading(rest, isNamePart))
		return tokenName
	case isDigit(r):
		return s.number()
	case r == '"':
		return s.quoted()
	case strings.HasPrefix(rest, "//"):
		line, _, _ := strings.Cut(rest, "\n")
		s.at += len(strings.TrimRight(line, " \t\r"))
		return tokenComment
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
	if written, cure := foreignSymbol(rest); written != "" {
		s.at += len(written)
		return s.fail(start, fmt.Sprintf("%s is not part of the language", strconv.Quote(string(r))), cure)
	}
	for _, p := range punctuation {
		if p[0] == rest[0] && strings.HasPrefix(rest, p) {
			s.at += len(p)
			return tokenPunct
		}
	}
	s.at += size
	return s.fail(start, fmt.Sprintf("unexpected character %q", r), "remove it, or put it inside a string")
}

func (s *scanner) digits() {
	s.at += len(leading(s.rest(), func(r rune) bool { return isDigit(r) || r == '_' }))
}

func (s *scanner) number() tokenKind {
	start := s.at
	if word := leading(s.rest(), isNamePart); strings.HasPrefix(word, "0x") || strings.HasPrefix(word, "0X") {
		s.at += len(word)
		if len(word) == 2 || strings.Trim(word[2:], "0123456789abcdefABCDEF_") != "" {
			return s.fail(start, word+" is not a hex number", "hex has the digits 0 to F and takes no unit; multiply, as in 0x40 * 1B")
		}
		return tokenNumber
	}
	s.digits()
	if fraction, ok := strings.CutPrefix(s.rest(), "."); ok && isDigit(firstRune(fraction)) {
		s.at++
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
	gap := len(leading(s.rest(), func(r rune) bool { return r != '\n' && unicode.IsSpace(r) }))
	start := s.at + gap
	word := leading(s.source.Text[start:], isNamePart)
	if _, foreign := otherSpellings[word+"/s"]; foreign && strings.HasPrefix(s.source.Text[start+len(word):], "/s") {
		word += "/s"
	}
	_, known := LookupUnit(word)
	_, foreign := otherSpellings[word]
	if word == "" || gap > 0 && !known && !foreign {
		return tokenNumber
	}
	s.at = start + len(word)
	if !known {
		return s.fail(start, "unknown unit "+word, unitCure(word))
	}
	return tokenNumber
}

func (s *scanner) quoted() tokenKind {
	start, text := s.at, s.source.Text
	for s.at++; s.at < len(text) && text[s.at] != '\n'; s.at++ {
		switch {
		case text[s.at] == '\\' && s.at+1 < len(text) && text[s.at+1] != '\n':
			s.at++
		case text[s.at] == '"':
			s.at++
			if _, err := strconv.Unquote(text[start:s.at]); err != nil {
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
