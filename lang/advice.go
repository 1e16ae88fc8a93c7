package lang

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// statementForms shows how the statement that each keyword starts is written.
var statementForms = map[string]string{
	"import":     `import "file.net"`,
	"channel":    "channel NAME [extends TYPE] { ... }",
	"traffic":    "traffic NAME extends TYPE { ... }",
	"protocol":   "protocol NAME [extends TYPE] { ... }",
	"message":    "message NAME [extends TYPE] [over IPv4] { ... }",
	"network":    "network NAME [extends TYPE] { ... }",
	"experiment": "experiment NAME on NETWORK { ... }",
	"node":       "node NAME, NAME: TYPE { ... }",
	"param":      "param NAME: TYPE [= DEFAULT]",
	"volatile":   "volatile param NAME: TYPE [= DEFAULT]",
	"var":        "var NAME: TYPE [= VALUE]",
	"field":      "field NAME: TYPE [= DEFAULT]",
	"let":        "let NAME = VALUE",
	"port":       "port NAME, NAME or port NAME = NODE",
	"link":       "link NAME: A <--> CHANNEL { ... } <--> B",
	"flow":       "flow NAME: TRAFFIC from A to B { ... }",
	"use":        "use [NAME:] PROTOCOL on TARGET { ... }",
	"set":        "set TARGET.PARAMETER = VALUE",
	"at":         "at TIME [every PERIOD] ACTION, where ACTION is fail, restore, set or a block of them",
	"fail":       "fail TARGET [silently] [for DURATION]",
	"restore":    "restore TARGET",
	"for":        "for NAME in LIST { ... }",
	"if":         "if CONDITION { ... } else { ... }",
	"sweep":      "sweep NAME = LIST",
	"window":     "window NAME = FROM..TO",
	"until":      "until FLOW.COLUMN within 5%",
	"expect":     "expect CONDITION [for TABLE [where CONDITION]]",
	"report":     `report "Title" from TABLE { ... }`,
	"where":      "where CONDITION",
	"by":         "by COLUMN, COLUMN",
	"column":     `column "Heading" = VALUE [as UNIT]`,
	"pivot":      "pivot COLUMN",
	"sort":       "sort by VALUE [desc]",
	"limit":      "limit ROWS",
	"plot":       "plot line, bar, box or heatmap",
	"timer":      "timer NAME, NAME",
	"state":      "state NAME { ... }",
	"on":         "on EVENT [from PORT] [if CONDITION] { ... }",
	"action":     "action NAME(PARAMETER: TYPE) { ... }",
	"send":       "send MESSAGE { ... } via PORTS",
	"forward":    "forward via PORTS",
	"start":      "start TIMER after DELAY",
	"stop":       "stop TIMER",
	"goto":       "goto STATE",
	"record":     "record NAME = VALUE",
	"count":      "count NAME",
}

const gateCure = "a link makes its own ports, so drop it; port NAME names one"

// habits are first words of statements in NED and other languages, with our way to say the same.
var habits = map[string]string{
	"submodules":  "there are no sections: drop it, and write each submodule as node NAME: TYPE",
	"connections": "there are no sections: drop it, and write each connection as A <--> Eth100M <--> B",
	"parameters":  "there are no sections: drop it, and write each parameter as param NAME: TYPE = DEFAULT",
	"gates":       "there are no sections: drop it; a link makes its own ports, and port NAME names one",
	"types":       "there are no sections: declare types at the top level of the file",
	"module":      "write node NAME { ... }; netrial import converts a NED file",
	"simple":      "write node NAME extends Host { ... }; netrial import converts a NED file",
	"package":     "there are no packages: drop this line",
	"endmodule":   "a block ends with }",
	"endnetwork":  "a block ends with }",
	"endsimple":   "a block ends with }",
	"endchannel":  "a block ends with }",
	"endfor":      "a block ends with }",
	"inout":       gateCure,
	"input":       gateCure,
	"output":      gateCure,
	"int":         "write param NAME: int = DEFAULT",
	"double":      "write param NAME: float = DEFAULT, or time, size or rate for a quantity",
	"bool":        "write param NAME: bool = DEFAULT",
	"string":      "write param NAME: string = DEFAULT",
	"else":        "else follows the } of an if",
}

// foreignSymbol recognises symbols from word processors and other languages at the start of text.
func foreignSymbol(text string) (written, cure string) {
	line, _, _ := strings.Cut(text[:min(len(text), 200)], "\n")
	first := string(firstRune(text))
	switch first {
	case "“", "”", "„", "‘", "’", "'", "«", "»":
		if end := strings.IndexAny(line[len(first):], "“”‘’'«»\""); end >= 0 {
			end += len(first)
			first = line[:end] + string(firstRune(line[end:]))
		}
		return first, `write strings in straight double quotes: "text"`
	case "–", "—", "−":
		return first, "write the plain minus sign -, and <--> for a link"
	case "↔", "⟷", "←", "⇔":
		return first, "write <-->"
	case "→":
		return first, "write ->"
	case "…":
		return first, "write a range with two dots: 1..8"
	case "×":
		return first, "write *"
	case "≤", "≥", "≠":
		return first, "write <=, >= or !="
	case "&":
		return first, "write and"
	case "@":
		return line, "there are no properties: drop it; a parameter's type, such as time or rate, stands for @unit"
	}
	return "", ""
}

func describeBlank(r rune) string {
	if r == '\u00A0' || r == '\u202F' || r == '\u2007' {
		return fmt.Sprintf("this is a non-breaking space (%U)", r)
	}
	return fmt.Sprintf("this is an invisible character (%U)", r)
}

const linkCure = "write A <--> CHANNEL <--> B, such as plc <--> Eth100M <--> sw"

// misspelledSymbols are pairs of touching tokens that mean something in other languages.
var misspelledSymbols = map[string]string{
	"< ->": linkCure,
	"- ->": linkCure,
	"< -":  linkCure,
	"+ +":  "a link to a bare node makes its own port: write A <--> CHANNEL <--> B",
	"* *":  "write ^ for a power, and X[*] for all of a vector",
	"+ =":  "write x = x + 1",
	"- =":  "write x = x - 1",
	": =":  "write =",
	"< >":  "write !=",
	". *":  "a name must follow the dot; X[*] selects all of a vector",
	".. .": "write a range with two dots: 1..8",
}

// habit returns the cure for a statement that starts as one of another language does.
func habit(statement []token) string {
	if usedAsName(statement[0], statement[1:]) {
		return ""
	}
	return habits[statement[0].text]
}

// syntaxError describes a statement that the grammar could follow only up to the token at an index.
func syntaxError(statement []token, at int) (culprit token, message, cure string) {
	culprit, cure = statement[at], syntaxCure(statement, at)
	switch {
	case habit(statement) != "":
		return statement[0], statement[0].text + " does not start a statement", cure
	case culprit.text == ";":
		return culprit, "this statement ends too early", cure
	case culprit.kind == tokenString:
		return culprit, "unexpected string", cure
	}
	return culprit, "unexpected " + culprit.text, cure
}

// syntaxCure says how to mend a statement, which ends in ";", whose fault is at an index.
func syntaxCure(statement []token, at int) string {
	first, second := statement[0], statement[1]
	if cure := cmp.Or(habit(statement), localCure(statement, at)); cure != "" {
		return cure
	}
	has := func(text string) bool {
		return slices.ContainsFunc(statement, func(t token) bool { return t.text == text })
	}
	switch {
	case first.text == "import" && has("."):
		return `the library needs no import, so drop it; for a file of your own, write import "file.net"`
	case statement[at].text == "if" && at > 0:
		return "put the condition first: if CONDITION { ... }"
	case at > 1 && statement[at].text == ";" && statement[at-1].text == "%" && statement[at-2].kind == tokenNumber:
		return "let the % touch its number: " + statement[at-2].text + "%"
	case slices.Contains([]string{"+", "*", "/", "<-->", "and", "or", "&&", "||", "?"}, first.text):
		return "a statement runs on only after an operator: move " + first.text + " to the end of the line above"
	case first.kind == tokenKeyword:
		return "write " + statementForms[first.text]
	case first.kind == tokenName && statement[at].text == ":" && (at == 1 || statement[at-1].text == "]"):
		return "write node " + first.text + ": TYPE to declare a node, or " + first.text + " = VALUE to set a parameter"
	case second.kind == tokenName || second.kind == tokenString:
		if near := Nearest(first.text, slices.Collect(maps.Keys(statementForms))); near != "" {
			return "did you mean " + near + "? Write " + statementForms[near]
		}
	}
	return "write NAME = VALUE or A <--> CHANNEL <--> B, one statement to a line or with ; between them"
}

// localCure recognises a slip from the tokens around the fault.
func localCure(statement []token, at int) string {
	if statement[at].text == "<" && slices.ContainsFunc(statement[at:], func(t token) bool { return t.text == "like" }) {
		return "make the type a parameter: param kind: type Device = Host, and then node NAME: kind"
	}
	for i := max(at-1, 0); i <= at+1 && i+1 < len(statement); i++ {
		t, next := statement[i], statement[i+1]
		if cure := misspelledSymbols[t.text+" "+next.text]; cure != "" && t.end == next.start {
			return cure
		}
	}
	if at == 0 || at == len(statement)-1 {
		return ""
	}
	first, before, t, after := statement[0].text, statement[at-1], statement[at], statement[at+1]
	switch {
	case t.text == "," && before.kind == tokenNumber && after.kind == tokenNumber && t.end == after.start:
		return "write a decimal point, as in 1.5ms, and group digits with _, as in 1_000"
	case t.text == "," && t.afterOperand && statement[1].text == "=":
		return "put ; or a new line between settings"
	case t.text == "." && after.kind == tokenNumber && !t.afterOperand:
		return "write 0." + after.text
	case t.text == "." && first == "sweep" && at == 2:
		return "sweep a new name and use it: sweep x = LIST; set " + before.text + "." + after.text + " = x"
	case t.text == "silently" && first == "at":
		return "silently comes first: fail TARGET silently for DURATION"
	case t.text == "," && (first == "flow" || first == "at" || first == "use") && t.afterOperand:
		return "write several as a list, as in [a, b]"
	case t.text == "not" && after.text == "in":
		return "write not (x in list)"
	case t.text == "not":
		return "not is an operator, so it cannot be a name"
	case t.text == "=" && (first == "if" || first == "expect" || first == "where"):
		return "write == to compare"
	case first == "set" && precedence[t.text] == levelSelect:
		return "put the selection in parentheses: set (a " + t.text + " b).PARAMETER = VALUE"
	case t.text == ":" && at > 1 && (statement[at-2].kind == tokenRecord || statement[at-2].text == ";") && statement[1].text != ":":
		return "write a record as { name = VALUE; name = VALUE }"
	}
	return ""
}
