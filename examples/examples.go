// Package examples holds the example files that come with the program.
package examples

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
	"text/tabwriter"
)

//go:embed *.net
var files embed.FS

func names() []string {
	list, _ := fs.Glob(files, "*.net") // the pattern is valid
	for i, name := range list {
		list[i] = strings.TrimSuffix(name, ".net")
	}
	return list
}

// Text returns an example's source.
func Text(name string) (string, error) {
	text, err := files.ReadFile(strings.TrimSuffix(name, ".net") + ".net")
	if err != nil {
		return "", fmt.Errorf("there is no example %s\n      = there are %s", name, strings.Join(names(), ", "))
	}
	return string(text), nil
}

// Index lists the examples, each with the first sentence of its opening comment.
func Index() string {
	var index strings.Builder
	table := tabwriter.NewWriter(&index, 0, 0, 2, ' ', 0)
	for _, name := range names() {
		text, _ := Text(name) // it is listed
		comment, _, _ := strings.Cut(strings.ReplaceAll(text, "\n//", ""), "\n")
		sentence, _, _ := strings.Cut(strings.TrimPrefix(comment, "// "), ". ")
		fmt.Fprintf(table, "%s\t%s\n", name, strings.TrimSuffix(sentence, "."))
	}
	_ = table.Flush() // a Builder takes all
	return index.String()
}
