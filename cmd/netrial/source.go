package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"github.com/netrial/netrial/compiler/reference"
	"github.com/netrial/netrial/examples"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/lang/convert"
)

// newSource is the flag of the commands that write .net text.
type newSource struct {
	Output string `short:"o" placeholder:"FILE" help:"Write to a new file instead of standard output."`
}

// write never replaces a file, which may hold the user's edits.
func (n *newSource) write(text string) error {
	if n.Output == "" {
		_, err := io.WriteString(os.Stdout, text)
		return err
	}
	file, err := os.OpenFile(n.Output, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already\n      = remove it first, or choose another name", n.Output)
	} else if err != nil {
		return err
	}
	_, err = io.WriteString(file, text)
	return errors.Join(err, file.Close())
}

type docCommand struct {
	Type     string `arg:"" optional:"" help:"A type of the library. Without one, all are listed."`
	Source   bool   `help:"Print the type's .net text, to copy and change."`
	Markdown bool   `help:"Print the whole library as Markdown."`
}

func (c *docCommand) Run() (err error) {
	var text string
	switch {
	case c.Markdown:
		text = reference.Markdown()
	case c.Type == "" && c.Source:
		return errors.New("--source needs a type, as in: netrial doc MRPManager --source")
	case c.Type == "":
		text = reference.Index()
	case c.Source:
		text, err = reference.Source(c.Type)
	default:
		text, err = reference.Describe(c.Type)
	}
	if err != nil {
		return err
	}
	return new(newSource).write(text)
}

type exampleCommand struct {
	Name string `arg:"" optional:"" help:"An example. Without one, all are listed."`
	newSource
}

func (c *exampleCommand) Run() error {
	if c.Name == "" {
		return c.write(examples.Index())
	}
	text, err := examples.Text(c.Name)
	if err != nil {
		return err
	}
	return c.write(text)
}

type genCommand struct {
	Family string            `arg:"" help:"line, ring, coupled-rings, star, tree, grid, ladder, full-mesh, fat-tree or random."`
	Size   string            `placeholder:"N" help:"How large; netrial doc Ring and its like say what this counts."`
	Cable  string            `placeholder:"TYPE" help:"The type of the links (Eth1G)."`
	Switch string            `placeholder:"TYPE" help:"The type of the switches (Switch)."`
	Host   string            `placeholder:"TYPE" help:"The type of the hosts (Host)."`
	Seed   string            `placeholder:"N" help:"Picks the random graph."`
	Set    map[string]string `mapsep:"none" placeholder:"NAME=VALUE" help:"Any other parameter, as in --set fanout=4."`
	newSource
}

func (c *genCommand) Run() error {
	values := map[string]string{"size": c.Size, "cable": c.Cable, "switch_type": c.Switch, "host_type": c.Host, "graph_seed": c.Seed}
	maps.DeleteFunc(values, func(_, value string) bool { return value == "" })
	maps.Copy(values, c.Set)
	text, err := reference.Generate(c.Family, values)
	if err != nil {
		return err
	}
	return c.write(text)
}

// reading is the limits of the commands that read files without compiling them.
type reading struct {
	FileSize int `placeholder:"BYTES" help:"Size of one file (256 MiB)."`
	Nesting  int `placeholder:"N" help:"Brackets open at once (500)."`
}

type importCommand struct {
	Files []string `arg:"" name:"file" help:"A topology, and perhaps a table of streams."`
	From  string   `placeholder:"FORMAT" help:"csv, edges, nodes, streams, matrix, graphml, json or ned, if endings and contents do not tell."`
	newSource
	Limits reading `embed:"" prefix:"max-" group:"Limits"`
}

func (c *importCommand) Run() error {
	sources := make([]*lang.Source, len(c.Files))
	for i, path := range c.Files {
		var err error
		if sources[i], err = lang.Read(path, lang.Limits(c.Limits)); err != nil {
			return err
		}
	}
	result, err := convert.Import(sources, convert.Options{From: c.From, Limits: lang.Limits(c.Limits)})
	if err != nil {
		return err
	}
	if len(result.Skipped) > 0 {
		fmt.Fprintln(os.Stderr, result.Skipped)
	}
	return c.write(result.Text)
}

type fmtCommand struct {
	Files  []string `arg:"" name:"file" help:"The .net files."`
	Write  bool     `short:"w" xor:"mode" help:"Rewrite the files instead of printing them."`
	Check  bool     `xor:"mode" help:"Name the files that would change, and exit with status 1 if there are any."`
	Limits reading  `embed:"" prefix:"max-" group:"Limits"`
}

func (c *fmtCommand) Run() error {
	var verdict error
	for _, path := range c.Files {
		source, err := lang.Read(path, lang.Limits(c.Limits))
		if err != nil {
			return err
		}
		text, err := lang.Format(source, lang.Limits(c.Limits))
		switch {
		case err != nil:
		case !c.Write && !c.Check:
			_, err = io.WriteString(os.Stdout, text)
		case text == source.Text:
		case c.Check:
			_, err = fmt.Println(path)
			verdict = errFailed
		default:
			err = replace(path, text)
		}
		if err != nil {
			return err
		}
	}
	return verdict
}

// replace swaps a file for a complete new one, so that a full disk cannot cost the old text.
func replace(path, text string) error {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	old, err := os.Stat(path)
	if err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".netrial-fmt-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = io.WriteString(file, text)
	if err = errors.Join(err, file.Chmod(old.Mode()), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
