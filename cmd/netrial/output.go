package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/batch"
	"github.com/netrial/netrial/runtime/report"
)

// output is the flags of the commands that print results.
type output struct {
	Format report.Format `enum:",text,markdown,csv,json,latex,html,svg" default:"" placeholder:"FORMAT" help:"text, markdown, csv, json, latex, html or svg."`
	Output string        `short:"o" placeholder:"FILE" help:"Write to a file, in the format that its ending names."`
	Table  string        `placeholder:"NAME" help:"Print the raw rows of a table: flows, pairs, ports, drops, events, metrics or series."`
}

// prepare settles the format and tries the file, so that a mistake in either shows before the runs and not after.
func (o *output) prepare() (compiler.RunOptions, error) {
	if o.Output != "" {
		byEnding, known := report.FormatOf(o.Output)
		if o.Format = cmp.Or(o.Format, byEnding); !known && o.Format == "" {
			return compiler.RunOptions{}, fmt.Errorf("the ending of %s names no format\n      = use .txt, .md, .csv, .json, .tex, .html or .svg, or add --format", o.Output)
		}
		if err := checkWritable(o.Output); err != nil {
			return compiler.RunOptions{}, err
		}
	}
	o.Format = cmp.Or(o.Format, report.Text)
	if o.Table == "" {
		return compiler.RunOptions{Figures: o.Format == report.HTML}, nil
	}
	return compiler.RunOptions{Tables: []string{o.Table}}, report.WriteTable(io.Discard, o.Format, &runtime.Table{})
}

func refuseSource(path string) error {
	if filepath.Ext(path) == ".net" {
		return fmt.Errorf("%s looks like a source file, which results must not replace\n      = choose another name", path)
	}
	return nil
}

func checkWritable(path string) error {
	if err := refuseSource(path); err != nil {
		return err
	}
	_, missing := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if missing != nil {
		defer os.Remove(path)
	}
	return file.Close()
}

// writeTo writes to a file, or to standard output if there is none. An old file stays as it is unless the new text is complete.
func writeTo(path string, write func(io.Writer) error) error {
	if path == "" {
		return write(os.Stdout)
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	// A device, a pipe or a link is written to and not replaced, as is a file in a folder that allows no other.
	if old, err := os.Lstat(path); err != nil || old.Mode().IsRegular() {
		if err := batch.WriteFile(path, text.Bytes(), true); !errors.Is(err, fs.ErrPermission) {
			return err
		}
	}
	return os.WriteFile(path, text.Bytes(), 0o666)
}

// print shows results, and returns an error if runs are missing, or errFailed if an expectation did not hold.
func (o *output) print(file, version string, results []*compiler.Result) error {
	document := &report.Document{File: file, Version: version}
	for _, result := range results {
		document.Experiments = append(document.Experiments, result.Report)
		for _, warning := range result.Report.Warnings {
			fmt.Fprintf(os.Stderr, "warning: %s: %s\n", result.Report.Name, warning)
		}
	}
	err := writeTo(o.Output, func(w io.Writer) error {
		if o.Table != "" {
			return report.WriteTable(w, o.Format, compiler.Joined(results, 0))
		}
		return report.Write(w, o.Format, document)
	})
	if err != nil {
		return err
	}
	if o.Table != "" || o.Output != "" || o.Format == report.CSV || o.Format == report.SVG {
		if err := report.WriteVerdicts(os.Stderr, document); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(results, func(r *compiler.Result) bool { return r.Missing != nil }) {
		return errors.New("runs are missing, so the tables and verdicts are not final\n      = run or submit the scenario again with the same --results, which does only those")
	}
	if slices.ContainsFunc(results, func(r *compiler.Result) bool { return !r.Passed() }) {
		return errFailed
	}
	return nil
}
