package lang

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

const (
	maxErrors = 20
	// Each syntax error means parsing again; this bounds the tokens spent on that in a large file.
	retryBudget = 2_000_000
)

// Parse reads a source into a tree. The error is a Diagnostics. After an error
// the tree, which is never nil, holds the statements that could be read.
func Parse(source *Source, limits Limits) (*File, error) {
	if len(source.Text) > min(limits.fileSize(), math.MaxInt32) {
		return &File{}, Diagnostics{tooLarge(source.Name, limits)}
	}
	raw, faults := scan(source)
	if len(faults) >= maxErrors {
		return &File{}, faults
	}
	tokens, fault := splitStatements(source, raw, limits)
	if fault != nil {
		// A bad token may have swallowed the bracket.
		if len(faults) == 0 {
			faults = append(faults, fault)
		}
		return &File{}, faults
	}
	for spent := 0; len(faults) < maxErrors && spent < retryBudget; spent += len(tokens) {
		parsed, at := parseTokens(tokens)
		if parsed != nil {
			f := &folder{source: source, tokens: tokens, comments: commentsOf(raw)}
			body := f.statements(parsed.Statements)
			return &File{Body: body}, append(faults, f.faults...).Err()
		}
		start, end := statementAround(tokens, at)
		if !slices.ContainsFunc(tokens[start:at+1], func(t token) bool { return t.kind == tokenBad }) {
			faults = append(faults, syntaxError(source, tokens[start:end], at-start))
		}
		tokens = slices.Delete(tokens, start, end)
	}
	return &File{}, faults.Err()
}

func tooLarge(name string, limits Limits) *Diagnostic {
	return &Diagnostic{
		Span:    Span{Source: &Source{Name: name}},
		Message: fmt.Sprintf("the file is larger than the limit of %d bytes", limits.fileSize()),
		Cure:    "generate the network with for loops, or raise the limit with --max-file-size",
	}
}

func syntaxError(source *Source, statement []token, at int) *Diagnostic {
	t := statement[at]
	message := "unexpected " + t.text
	if t.text == ";" {
		message = "this statement ends too early"
	}
	if _, foreign := habits[statement[0].text]; foreign {
		t = statement[0]
		message = t.text + " does not start a statement"
	}
	return &Diagnostic{Span: Span{source, int(t.start), int(t.end)}, Message: message, Cure: syntaxCure(statement)}
}

// statementAround finds the innermost statement that holds a token, with its closing ";".
func statementAround(tokens []token, at int) (start, end int) {
	// Only a block's own ";" ends a statement; one inside a record or a bracket does not.
	starts, blocks := []int{0}, []bool{true}
	level := 0
	for i, t := range tokens {
		if i == at {
			for level = len(blocks) - 1; !blocks[level] || t.text == "}" && level == len(blocks)-1 && level > 0; {
				level--
			}
			start = starts[level]
		}
		switch top := len(blocks) - 1; t.text {
		case "(", "[", "{":
			starts, blocks = append(starts, i+1), append(blocks, t.text == "{" && t.kind != tokenRecord)
		case ")", "]", "}":
			starts, blocks = starts[:top], blocks[:top]
		case ";":
			if i >= at && top == level {
				return start, i + 1
			}
			starts[top] = i + 1
		}
	}
	return start, len(tokens)
}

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
	if _, binary := precedence[t.text]; binary && (t.kind == tokenPunct || wordOperators[t.text]) {
		kind = symbolOperator
	}
	return lexer.Token{Type: kind, Value: t.text, Pos: position}, nil
}

// parseTokens returns the parsed file, or the index of the token at fault.
func parseTokens(tokens []token) (*file, int) {
	peeker, err := lexer.Upgrade(&feed{tokens: tokens})
	if err != nil {
		return nil, 0
	}
	parsed, err := fileParser().ParseFromLexer(peeker)
	if err == nil {
		return parsed, 0
	}
	at := peeker.Peek().Pos.Offset
	if located := participle.Error(nil); errors.As(err, &located) {
		at = located.Position().Offset
	}
	return nil, min(at, len(tokens)-1)
}

// comments maps the offset of a token to the comment lines directly above it.
type comments map[int32]string

func commentsOf(raw []token) comments {
	docs := comments{}
	var lines []string
	newlines := 1
	for _, t := range raw {
		switch {
		case t.kind == tokenNewline:
			if newlines++; newlines > 1 {
				lines = nil
			}
			continue
		case t.kind == tokenComment && newlines > 0:
			text := strings.TrimPrefix(t.text, "//")
			if body, ok := strings.CutPrefix(t.text, "/*"); ok {
				text = strings.TrimSpace(strings.TrimSuffix(body, "*/"))
			}
			lines = append(lines, strings.TrimPrefix(text, " "))
		case len(lines) > 0:
			docs[t.start], lines = strings.Join(lines, "\n"), nil
		}
		newlines = 0
	}
	return docs
}
