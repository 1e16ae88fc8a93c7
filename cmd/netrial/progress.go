package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/netrial/netrial/compiler"
)

// showProgress makes the options draw a bar on standard error, if that is a terminal.
func showProgress(options *compiler.RunOptions, title string) (erase func()) {
	if !term.IsTerminal(int(os.Stderr.Fd())) || os.Getenv("TERM") == "dumb" {
		return func() {}
	}
	var bar *progressbar.ProgressBar
	// A bar that cannot be drawn is no reason to stop the runs.
	options.Progress = func(done, total int) {
		if bar == nil && total > 0 {
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(title),
				progressbar.OptionShowCount(), progressbar.OptionFullWidth(), progressbar.OptionSetRenderBlankState(true),
				progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
		}
		if done > 0 {
			_ = bar.Set(done)
		}
	}
	return func() {
		if bar != nil {
			_ = bar.Clear()
		}
	}
}
