// Package batch spreads runs over cores and machines.
package batch

import (
	"context"
	"fmt"
	"iter"
	"regexp"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
)

// InOrder works on several tasks at once, but hands their results to use in the order of the tasks and on
// the caller's goroutine, so nothing depends on the number of jobs. It stops at the first error in that order.
// A task that panics does so on the caller's goroutine too, where it can be recovered.
func InOrder[T, R any](ctx context.Context, jobs int, tasks iter.Seq[T], work func(context.Context, T) (R, error), use func(T, R) error) error {
	if jobs <= 0 {
		jobs = runtime.GOMAXPROCS(0)
	}
	type job struct {
		task   T
		result R
		err    error
		crash  string
		done   chan struct{}
	}
	// A slow task holds up the others only once they are this far ahead, which bounds the memory for results.
	const ahead, mostJobs = 8, 4096
	jobs = min(jobs, mostJobs)
	ordered, open := make(chan *job, ahead*jobs), make(chan *job)
	inner, cancel := context.WithCancel(ctx)
	var group sync.WaitGroup
	defer group.Wait()
	defer cancel()
	group.Go(func() {
		defer close(open)
		defer close(ordered)
		for task := range tasks {
			j := &job{task: task, done: make(chan struct{})}
			select {
			case ordered <- j:
				open <- j
			case <-inner.Done():
				return
			}
		}
	})
	for range jobs {
		group.Go(func() {
			for j := range open {
				if j.err = inner.Err(); j.err == nil {
					j.crash = crashOf(func() { j.result, j.err = work(inner, j.task) })
				}
				close(j.done)
			}
		})
	}
	for j := range ordered {
		if <-j.done; j.crash != "" {
			panic(j.crash)
		} else if j.err != nil {
			return j.err
		}
		if err := use(j.task, j.result); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// crashOf returns the cause and the stack of a step's panic, or "".
func crashOf(step func()) (crash string) {
	defer func() {
		if cause := recover(); cause != nil {
			crash = fmt.Sprintf("%v\n\n%s", cause, debug.Stack())
		}
	}()
	step()
	return ""
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ShellLine joins words so that a POSIX shell reads each back as it is.
func ShellLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
