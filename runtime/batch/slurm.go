package batch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// Array is a Slurm job array that runs one command once for each shard.
type Array struct {
	Dir     string   // in which the command runs
	Command []string // gains the flags --shard and --jobs
	Shards  int
	Options []string // for sbatch
}

// Script returns a script for sbatch that holds everything, the options too.
func (a Array) Script() (string, error) {
	if slices.ContainsFunc(a.Options, func(option string) bool { return strings.ContainsAny(option, "\r\n") }) {
		return "", errors.New("an option of sbatch has a line break, which a script cannot hold\n      = take it out")
	}
	return a.script(a.Options), nil
}

// A directive is read by sbatch, whose quoting is not the shell's.
var directiveEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func (a Array) script(options []string) string {
	directives := fmt.Sprintf("#SBATCH --job-name=netrial\n#SBATCH --array=1-%d", a.Shards)
	for i, option := range options {
		if i == 0 || strings.HasPrefix(option, "-") {
			directives += "\n#SBATCH"
		}
		if !plainWord.MatchString(option) {
			option = `"` + directiveEscapes.Replace(option) + `"`
		}
		directives += " " + option
	}
	return fmt.Sprintf(`#!/bin/sh
%s
cd %s || exit
exec %s --shard "$SLURM_ARRAY_TASK_ID/%d" --jobs "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"
`, directives, ShellLine([]string{a.Dir}), ShellLine(a.Command), a.Shards)
}

// Submit hands the array to sbatch, and passes on what that says. The tasks' output goes to the folder logs.
// With wait, it returns once all tasks have ended, whether or not they have done their work.
func (a Array) Submit(ctx context.Context, logs string, wait bool, stdout, stderr io.Writer) error {
	if err := os.MkdirAll(logs, 0o777); err != nil {
		return err
	}
	args := append([]string{"--chdir=" + logs}, a.Options...)
	if wait {
		args = append([]string{"--wait"}, args...)
	}
	var receipt bytes.Buffer
	sbatch := exec.CommandContext(ctx, "sbatch", args...)
	sbatch.Stdin, sbatch.Stdout, sbatch.Stderr = strings.NewReader(a.script(nil)), io.MultiWriter(&receipt, stdout), stderr
	switch err := sbatch.Run(); {
	case ctx.Err() != nil:
		if receipt.Len() > 0 {
			fmt.Fprintln(stderr, "The job goes on; scancel ends it.")
		}
		return ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return errors.New("cannot find sbatch\n      = submit from a machine of a Slurm cluster, or add --print to see the script")
	case err != nil && receipt.Len() == 0:
		return fmt.Errorf("sbatch has not taken the job: %w\n      = its options go after --, as in: -- --partition=short --time=30", err)
	}
	return nil
}
