package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/netrial/netrial/compiler/nettest"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/stdlib"
)

// TestPromises compares all that users may rely on with its record. UPDATE=1 adds new lines to that, but never takes one away.
func TestPromises(t *testing.T) {
	const record = "cmd/netrial/testdata/promises.txt"
	promised := strings.Split(strings.TrimSpace(read(t, record)), "\n")
	offered := slices.Concat(goAPI(t), libraryNames(t), flags(t), tableColumns(t))
	slices.Sort(offered)
	offered = slices.Compact(offered)
	for _, line := range promised {
		if _, kept := slices.BinarySearch(offered, line); !kept && line != "" {
			t.Errorf("broken promise: %s", line)
		}
	}
	if os.Getenv("UPDATE") != "" && !t.Failed() {
		if err := os.WriteFile(path.Join(root, record), []byte(strings.Join(offered, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range offered {
		if _, known := slices.BinarySearch(promised, line); !known {
			t.Errorf("new promise; keep it private, or record it with UPDATE=1: %s", line)
		}
	}
}

func goAPI(t *testing.T) (lines []string) {
	for _, name := range files(t, ".go") {
		file, err := parser.ParseFile(token.NewFileSet(), name, read(t, name), parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		if strings.HasSuffix(name, "_test.go") || strings.Contains(name, "/internal/") || file.Name.Name == "main" {
			continue
		}
		for _, decl := range file.Decls {
			for _, line := range exported(decl) {
				lines = append(lines, "go "+path.Dir(name)+" "+line)
			}
		}
	}
	return lines
}

func exported(decl ast.Decl) (lines []string) {
	switch d := decl.(type) {
	case *ast.FuncDecl:
		owner := ""
		if d.Recv != nil {
			owner = strings.TrimPrefix(types.ExprString(d.Recv.List[0].Type), "*") + "."
		}
		if d.Name.IsExported() && (owner == "" || ast.IsExported(owner)) {
			lines = append(lines, owner+d.Name.Name+" "+typeText(d.Type))
		}
	case *ast.GenDecl:
		for _, spec := range d.Specs {
			switch s := spec.(type) {
			case *ast.ValueSpec:
				for _, name := range s.Names {
					if name.IsExported() {
						lines = append(lines, name.Name+" "+d.Tok.String())
					}
				}
			case *ast.TypeSpec:
				if s.Name.IsExported() {
					lines = append(lines, members(s)...)
				}
			}
		}
	}
	return lines
}

func members(s *ast.TypeSpec) []string {
	var fields *ast.FieldList
	lines := []string{s.Name.Name + " type"}
	switch t := s.Type.(type) {
	case *ast.StructType:
		fields = t.Fields
	case *ast.InterfaceType:
		fields = t.Methods
	default:
		return []string{lines[0] + " " + typeText(t)}
	}
	for _, field := range fields.List {
		if len(field.Names) == 0 {
			lines = append(lines, s.Name.Name+" embeds "+typeText(field.Type))
		}
		for _, name := range field.Names {
			if name.IsExported() {
				lines = append(lines, s.Name.Name+"."+name.Name+" "+typeText(field.Type))
			}
		}
	}
	return lines
}

// typeText leaves out the names of parameters, which callers do not see.
func typeText(x ast.Expr) string {
	signature, ok := x.(*ast.FuncType)
	if !ok {
		return types.ExprString(x)
	}
	list := func(fields *ast.FieldList) string {
		var texts []string
		for i := 0; fields != nil && i < len(fields.List); i++ {
			texts = append(texts, slices.Repeat([]string{typeText(fields.List[i].Type)}, max(len(fields.List[i].Names), 1))...)
		}
		return "(" + strings.Join(texts, ", ") + ")"
	}
	return "func" + list(signature.Params) + strings.TrimSuffix(" "+list(signature.Results), " ()")
}

func libraryNames(t *testing.T) (lines []string) {
	names, _ := fs.Glob(stdlib.Sources, "*/*.net") // the pattern is valid
	for _, name := range names {
		file, err := lang.Parse(&lang.Source{Name: name, Text: read(t, "stdlib/"+name)}, lang.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		for _, statement := range file.Body {
			switch s := statement.(type) {
			case *lang.Bind:
				if !strings.HasPrefix(s.Name.Text, "_") {
					lines = append(lines, "net let "+s.Name.Text)
				}
			case *lang.Decl:
				lines = append(lines, declared(s)...)
			}
		}
	}
	return lines
}

// declared lists the parameters of a type with a leading _ too, since public types inherit them.
func declared(decl *lang.Decl) (lines []string) {
	head := "net " + decl.Kind + " " + decl.Name.Text
	if !strings.HasPrefix(decl.Name.Text, "_") {
		lines = append(lines, head)
	}
	for _, statement := range decl.Body {
		var kind, name string
		switch s := statement.(type) {
		case *lang.Param:
			kind, name = s.Kind, s.Name.Text
		case *lang.State:
			kind, name = "state", s.Name.Text
		case *lang.Action:
			kind, name = "action", s.Name.Text
		}
		if name != "" && !strings.HasPrefix(name, "_") {
			lines = append(lines, head+" "+kind+" "+name)
		}
	}
	return lines
}

func flags(t *testing.T) (lines []string) {
	for _, command := range newParser(t.Context()).Model.Children {
		lines = append(lines, "command "+command.Name)
		for _, flag := range slices.DeleteFunc(slices.Clone(command.Flags), func(f *kong.Flag) bool { return f.Hidden }) {
			if lines = append(lines, "command "+command.Name+" --"+flag.Name); flag.Short != 0 {
				lines = append(lines, fmt.Sprintf("command %s -%c", command.Name, flag.Short))
			}
		}
	}
	return lines
}

// tableColumns takes the tables that protocols add from examples that have them all.
func tableColumns(t *testing.T) (lines []string) {
	for _, name := range []string{"ethernet-ip", "frer-study", "stream-admission"} {
		for _, table := range nettest.Setup(t, read(t, "examples/"+name+".net")).Graph.Schemas() {
			for _, column := range table.Columns {
				lines = append(lines, "column "+table.Name+"."+column.Name)
			}
		}
	}
	return lines
}
