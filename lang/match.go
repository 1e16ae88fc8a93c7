package lang

import (
	"errors"
	"math"
	"regexp"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// symbolOperator marks binary operators, so that the grammar tests for one token type and not for twenty spellings.
const symbolOperator = lexer.TokenType(100)

type symbols struct{ lexer.Definition }

func (symbols) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Operator": symbolOperator,
		"Name": lexer.TokenType(tokenName), "Number": lexer.TokenType(tokenNumber), "String": lexer.TokenType(tokenString),
		"Punct": lexer.TokenType(tokenPunct), "Record": lexer.TokenType(tokenRecord),
	}
}

var fileParser = sync.OnceValue(func() *participle.Parser[file] {
	participle.MaxIterations = math.MaxInt32
	return participle.MustBuild[file](participle.Lexer(symbols{}), participle.UseLookahead(0))
})

// grammarWords are the words that the grammar spells out. It cannot tell any other two names apart.
var grammarWords = sync.OnceValue(func() map[string]bool {
	words := map[string]bool{}
	for _, quoted := range regexp.MustCompile(`"(\w+)"`).FindAllStringSubmatch(fileParser().String(), -1) {
		words[quoted[1]] = true
	}
	return words
})

// feed hands tokens to participle. A position's Offset is the token's index.
type feed struct {
	tokens []token
	next   int
}

func (f *feed) Next() (lexer.Token, error) {
	position := lexer.Position{Offset: f.next}
	if f.next == len(f.tokens) {
		return lexer.EOFToken(position), nil
	}
	t := f.tokens[f.next]
	f.next++
	kind := lexer.TokenType(t.kind)
	if _, binary := precedence[t.text]; binary && (t.kind == tokenPunct || t.kind == tokenWord) {
		kind = symbolOperator
	}
	return lexer.Token{Type: kind, Value: t.text, Pos: position}, nil
}

// match is what the grammar makes of some tokens: statements, or else the index of the token at fault.
type match struct {
	statements []*statement
	fault      int
}

func matchGrammar(tokens []token) match {
	peeker, _ := lexer.Upgrade(&feed{tokens: tokens}) // a feed never fails
	parsed, err := fileParser().ParseFromLexer(peeker)
	if err == nil {
		return match{statements: parsed.Statements}
	}
	at := peeker.Peek().Pos.Offset
	if located := participle.Error(nil); errors.As(err, &located) {
		at = located.Position().Offset
	}
	return match{fault: min(at, len(tokens)-1)}
}

// matcher remembers matches by shape: the tokens, less the spelling of names,
// numbers and strings. A generated file has a few shapes and very many
// statements, and participle costs ten times what the rest of parsing does.
// So whoever reads a match must take only positions from it, never spellings.
type matcher struct {
	byShape map[string]match
	shape   []byte
}

const maxShapes = 4096

func (m *matcher) match(tokens []token) match {
	words := grammarWords()
	m.shape = m.shape[:0]
	for _, t := range tokens {
		m.shape = append(m.shape, byte(t.kind))
		if t.kind > tokenString || t.kind == tokenName && words[t.text] {
			m.shape = append(m.shape, t.text...)
		}
	}
	found, known := m.byShape[string(m.shape)]
	if !known {
		if m.byShape == nil || len(m.byShape) == maxShapes {
			m.byShape = map[string]match{}
		}
		found = matchGrammar(tokens)
		m.byShape[string(m.shape)] = found
	}
	return found
}
