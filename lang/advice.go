package lang

import (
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
	case "↔", "⟷":
		return first, "write <-->"
	case "→":
		return first, "write ->"
	case "…":
		return first, "write a range with two dots: 1..8"
	case "×":
		return first, "write *"
	case "≤", "≥", "≠":
		return first, "write <=, >= or !="
	case "#":
		return line, "comments start with //"
	case "@":
		return line, "there are no properties: drop it; a parameter's type, such as time or rate, stands for @unit"
	}
	return "", ""
}

// syntaxCure says how to mend the statement that the tokens begin.
func syntaxCure(statement []token) string {
	first := statement[0]
	for i, t := range statement[:len(statement)-1] {
		if t.text == ";" {
			break
		}
		switch next := statement[i+1]; {
		case next.start != t.end:
		case t.text+next.text == "<->", t.text+next.text == "-->":
			return "a link is written A <--> CHANNEL <--> B"
		case t.text+next.text == "++":
			return "a link to a bare node makes its own port: write A <--> CHANNEL <--> B"
		}
	}
	if cure, ok := habits[first.text]; ok {
		return cure
	}
	if first.kind == tokenKeyword {
		return "write " + statementForms[first.text]
	}
	if len(statement) > 1 && statement[1].text == ":" {
		return "write node " + first.text + ": TYPE to declare a node, or " + first.text + " = VALUE to set a parameter"
	}
	if len(statement) > 1 && statement[1].kind == tokenName {
		if near := Nearest(first.text, slices.Collect(maps.Keys(statementForms))); near != "" {
			return "did you mean " + near + "? Write " + statementForms[near]
		}
	}
	return "write NAME = VALUE or A <--> CHANNEL <--> B, one statement to a line or with ; between them"
}
