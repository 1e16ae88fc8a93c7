package main

import (
	"os"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// wantSame is the script command `same 'ARGUMENTS' 'ARGUMENTS' MORE...`, which wants two calls of netrial to print the same.
func wantSame(ts *testscript.TestScript, _ bool, args []string) {
	var printed [2]string
	for i := range printed {
		ts.Check(ts.Exec("netrial", slices.Concat(strings.Fields(args[i]), args[2:])...))
		printed[i] = ts.ReadFile("stdout") + ts.ReadFile("stderr")
	}
	if printed[0] != printed[1] || printed[0] == "" {
		ts.Fatalf("netrial %s and netrial %s differ, or print nothing", args[0], args[1])
	}
}

// edit is the script command `edit FILE OLD NEW`.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	before, after, found := strings.Cut(ts.ReadFile(args[0]), args[1])
	if !found {
		ts.Fatalf("%s does not hold %s", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(before+strings.ReplaceAll(args[2], `\n`, "\n")+after), 0o666))
}
