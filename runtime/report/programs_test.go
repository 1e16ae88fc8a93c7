package report

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// run runs a program that the tests may have to do without, in dir, and returns what it prints.
func run(t *testing.T, dir, program string, arguments ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skipf("%s is not installed", program)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, program, arguments...)
	command.Dir = dir
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, out[max(0, len(out)-2000):])
	}
	return string(out)
}

func TestLaTeXCompiles(t *testing.T) {
	d := awkwardDocument()
	var alphabets []string
	for r := rune(' '); r < 0x460; r++ {
		alphabets = append(alphabets, string(r))
	}
	for r := range latexSymbols {
		alphabets = append(alphabets, string(r))
	}
	plant := plantDocument().Experiments[0]
	plant.Doc = strings.Join(alphabets, " ") + latexPunctuation
	plant.Verdicts = append([]Verdict{{Expectation: plant.Doc}}, plant.Verdicts...)
	large := &Summary{Title: "Large", Keys: 1, Columns: make([]Column, 25), Rows: make([][]Value, 90)}
	for r := range large.Rows {
		for c := range large.Columns {
			large.Rows[r] = append(large.Rows[r], within(num(-1e6*float64(c)), num(float64(r))))
		}
	}
	plant.Summaries = append(plant.Summaries, large, &Summary{Title: "Empty", Columns: heads("n")})
	d.Experiments = append(d.Experiments, plant)

	for _, source := range []string{render(t, LaTeX, d), renderTable(t, LaTeX, rawTable(3))} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "report.tex"), []byte(source), 0o644); err != nil {
			t.Fatal(err)
		}
		log := run(t, dir, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex")
		if !strings.Contains(log, "Output written on report.pdf") || strings.Contains(log, `Overfull \vbox`) {
			t.Errorf("pdflatex says:\n%s", log)
		}
	}
}

// probe measures the page that it frames.
const probe = `<iframe src="/report" width="%d" height="800"></iframe><pre></pre><script>
onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  const boxes = all('.topology')[0].querySelectorAll('rect'), meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const places = [...boxes].map(box => box.getBoundingClientRect());
  document.querySelector('pre').textContent = JSON.stringify({
    Drawings: all('figure > svg').filter(svg => svg.getBoundingClientRect().height > 20).length,
    Active: all('script, [src], [href]:not([href^="#"]):not([href^="data:"])').length + frames[0].performance.getEntriesByType('resource').length,
    Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    Overlaps: places.filter((a, i) => places.slice(0, i).some(b => meet(a, b))).length,
    Cells: all('td').map(cell => cell.textContent),
  });
};
</script>`

func TestPageInABrowser(t *testing.T) {
	d := plantDocument()
	d.Experiments = append(d.Experiments, awkwardDocument().Experiments...)
	report := render(t, HTML, d)
	const phone = 400
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		if r.URL.Path == "/report" {
			fmt.Fprint(w, report)
		} else {
			fmt.Fprintf(w, probe, phone)
		}
	}))
	defer server.Close()
	dir := t.TempDir()
	flags := []string{
		"--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=" + dir, "--dump-dom",
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // it does not start as root otherwise
	}
	dom := run(t, dir, "chromium", append(flags, server.URL)...)
	_, result, _ := strings.Cut(dom, "<pre>")
	result, _, _ = strings.Cut(result, "</pre>")
	var got struct {
		Drawings, Active, Overflow, Overlaps int
		Cells                                []string
	}
	if err := json.Unmarshal([]byte(html.UnescapeString(result)), &got); err != nil {
		t.Fatalf("%v in %s", err, dom)
	}
	// Each experiment has a topology, two latency plots and a timeline; their reports have four plots and two.
	if got.Drawings != 2*4+4+2 || got.Active != 0 || got.Overflow != 0 || got.Overlaps != 0 {
		t.Errorf("%d drawings, %d scripts or resources, %d pixels too wide, %d nodes on top of others", got.Drawings, got.Active, got.Overflow, got.Overlaps)
	}
	cells := "\n" + strings.Join(got.Cells, "\n") + "\n"
	for _, want := range append(awkward[:8:8], `two\nlines`, "124.26 ± 0.43", "99.9999") {
		if !strings.Contains(cells, "\n"+want+"\n") {
			t.Errorf("no cell holds %q", want)
		}
	}
}
