package lang

import (
	"fmt"
	"strings"
	"unicode"
)

// PrintExpr writes an expression on one line, with parentheses added where precedence needs them.
// A Name that could not be read back as one is written as a string. A nil expression gives "".
func PrintExpr(x Expr) string {
	switch x := x.(type) {
	case *Number:
		return x.Digits + x.Unit
	case *String:
		return quote(x.Value)
	case *Name:
		return printName(x)
	case *Paren:
		return "(" + PrintExpr(x.X) + ")"
	case *Unary:
		if x.Op == "not" {
			return "not " + printAt(levelNot, x.X)
		}
		return "-" + printAt(levelNegate, x.X)
	case *Binary:
		return printBinary(x)
	case *Conditional:
		return printAt(levelOr, x.If) + " ? " + PrintExpr(x.Then) + " : " + PrintExpr(x.Else)
	case *Call:
		return x.Func.Text + "(" + joined(x.Args, PrintExpr, ", ") + ")"
	case *Index:
		return printOperand(x.X) + "[" + PrintExpr(x.At) + "]"
	case *Dot:
		if !isWord(x.Name.Text) {
			return printOperand(x.X) + "[" + quote(x.Name.Text) + "]"
		}
		if is[*Number](x.X) {
			return "(" + PrintExpr(x.X) + ")." + x.Name.Text // not a decimal point
		}
		return printOperand(x.X) + "." + x.Name.Text
	case *List:
		return "[" + joined(x.Items, PrintExpr, ", ") + "]"
	case *Record:
		entries := make([]string, len(x.Keys))
		for i, key := range x.Keys {
			entries[i] = printName(key) + " = " + PrintExpr(x.Values[i])
		}
		return braced(strings.Join(entries, "; "))
	case *Star:
		return "*"
	}
	return ""
}

func printBinary(x *Binary) string {
	level := precedence[x.Op]
	left, right, op := level, level+1, " "+x.Op+" "
	switch level {
	case levelCompare:
		left++
	case levelPower:
		left, right = levelOperand, levelPower
	case levelRange:
		op = x.Op
	}
	return printAt(left, x.X) + op + printAt(right, x.Y)
}

func levelOf(x Expr) int {
	switch x := x.(type) {
	case *Conditional:
		return levelConditional
	case *Binary:
		return precedence[x.Op]
	case *Unary:
		if x.Op == "not" {
			return levelNot
		}
		return levelNegate
	}
	return levelOperand
}

// printAt writes x for a place that binds at least as tightly as level.
func printAt(level int, x Expr) string {
	if levelOf(x) < level {
		return "(" + PrintExpr(x) + ")"
	}
	return PrintExpr(x)
}

func printOperand(x Expr) string { return printAt(levelOperand, x) }

var escapes = map[rune]string{'"': `\"`, '\\': `\\`, '\n': `\n`, '\t': `\t`}

// quote differs from strconv.Quote in using only the escapes that the language has.
func quote(text string) string {
	var quoted strings.Builder
	for _, r := range text {
		switch {
		case escapes[r] != "":
			quoted.WriteString(escapes[r])
		case r <= 0xFFFF && !unicode.IsPrint(r):
			fmt.Fprintf(&quoted, `\u%04x`, r)
		default:
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}

func isWord(text string) bool {
	return isNameStart(firstRune(text)) && leading(text, isNamePart) == text
}

func printName(name *Name) string {
	switch {
	case name == nil:
		return ""
	case isWord(name.Text) && name.Text != "not":
		return name.Text
	}
	return quote(name.Text)
}

func printType(t *Type) string {
	text := t.Name
	switch {
	case t.Length != nil:
		text += "[" + PrintExpr(t.Length) + "]"
	case t.Extends != nil:
		text = "type " + t.Extends.Text
	case t.Choice != nil:
		text = PrintExpr(t.Choice)
	case t.Item != nil:
		text = "[" + printType(t.Item) + "]"
	case t.Fields != nil:
		text = braced(joined(t.Fields, printTypedName, "; "))
	case t.OneOf != nil:
		text = joined(t.OneOf, printType, " | ")
	}
	return text + when(t.Optional, "?")
}

func printTypedName(p *Param) string { return p.Name.Text + ": " + printType(p.Type) }

func joined[T any](items []T, write func(T) string, separator string) string {
	return strings.Join(each(items, write), separator)
}

func braced(text string) string {
	if text == "" {
		return "{}"
	}
	return "{ " + text + " }"
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// introduced writes an optional part of a statement after the word that announces it.
func introduced(word, part string) string {
	if part == "" {
		return ""
	}
	return " " + word + " " + part
}
