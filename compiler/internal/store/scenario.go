package store

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// Scenario is what the runs of one experiment were made from, and all that reports need besides them.
type Scenario struct {
	ID         string   `json:"scenario"` // a digest of all that decides the results
	Experiment string   `json:"experiment"`
	Order      int      `json:"order"` // among the declarations
	Version    string   `json:"version"`
	Build      string   `json:"build"`
	Set        []string `json:"set"`
	Limits     Limits   `json:"limits"`
	Sweeps     []string `json:"sweeps"`
	Points     []Point  `json:"points"`
	Windows    []string `json:"windows"`
	Layout     []Layout `json:"layout"`
	Sources    []File   `json:"sources"` // the main file first
	Data       []File   `json:"data"`
}

// Limits are those that the scenario was compiled under; zero for a default.
type Limits struct {
	FileSize int `json:"file_size,omitempty"`
	Nesting  int `json:"nesting,omitempty"`
	Nodes    int `json:"nodes,omitempty"`
	Steps    int `json:"steps,omitempty"`
	Runs     int `json:"runs,omitempty"`
}

// Point is one combination of the sweeps' values.
type Point struct {
	Values     []json.RawMessage `json:"values"`
	Seed       int64             `json:"seed"`
	Repeat     int               `json:"repeat"`
	Confidence float64           `json:"confidence"`
}

// File is the text of a file, with every path by which it was named.
type File struct {
	Paths []string `json:"paths"`
	Text  string   `json:"text"`
}

// Schemas returns the tables that runs can give, without rows.
func (s *Scenario) Schemas() ([]*runtime.Table, error) {
	tables := make([]*runtime.Table, len(s.Layout))
	for i, l := range s.Layout {
		var err error
		if tables[i], err = l.schema(); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

func (s *Scenario) check() error {
	if len(s.Sources) == 0 || slices.ContainsFunc(slices.Concat(s.Sources, s.Data), func(f File) bool { return len(f.Paths) == 0 }) {
		return damage("it lacks its source files")
	}
	if l := s.Limits; min(l.FileSize, l.Nesting, l.Nodes, l.Steps, l.Runs) < 0 {
		return damage("a limit is negative")
	}
	if len(s.Points) == 0 || slices.ContainsFunc(s.Points, func(p Point) bool { return p.Repeat < 1 || p.Confidence <= 0 || p.Confidence >= 1 }) {
		return damage("its sweep points make no sense")
	}
	_, err := s.Schemas()
	return err
}

func (s *Scenario) digest() string {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %q %q %q", s.Version, s.Build, s.Experiment, settings(s.Set))
	for _, f := range s.Sources {
		fmt.Fprintf(sum, "%q", s.essence(f.Text))
	}
	for _, f := range s.Data {
		fmt.Fprintf(sum, "%q", f.Text)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}

// Change says how a scenario differs from the stored one in what it simulates, or "" if it does not.
// Data files are known only for each experiment by itself.
func (s *Scenario) Change(stored *Scenario) string {
	if !slices.Equal(settings(s.Set), settings(stored.Set)) {
		if len(stored.Set) == 0 {
			return "they were made without --set"
		}
		return "they were made with --set " + strings.Join(stored.Set, " --set ")
	}
	// A file that imports one more has changed itself, so the lists are in step up to the first change.
	for i, f := range s.Sources {
		if i >= len(stored.Sources) || f.Text != stored.Sources[i].Text && s.essence(f.Text) != stored.essence(stored.Sources[i].Text) {
			return f.Paths[0] + " differs from the file that they were made from"
		}
	}
	if s.Experiment != stored.Experiment {
		return ""
	}
	for i, f := range s.Data {
		if i >= len(stored.Data) || f.Text != stored.Data[i].Text {
			return f.Paths[0] + " differs from the data that they were made from"
		}
	}
	if len(stored.Data) > len(s.Data) {
		return "they were made with " + stored.Data[len(s.Data)].Paths[0] + " too"
	}
	return ""
}

func settings(sets []string) (texts []string) {
	for _, set := range sets {
		texts = append(texts, new(Scenario).essence("set "+set))
	}
	return texts
}

// essence is a source without what cannot change a run: comments, spacing, reports and expectations.
func (s *Scenario) essence(text string) string {
	file, err := lang.Parse(&lang.Source{Text: text}, lang.Limits{FileSize: s.Limits.FileSize, Nesting: s.Limits.Nesting})
	if err != nil {
		return text
	}
	var lines []string
	for line := range strings.Lines(lang.Print(&lang.File{Body: simulated(file.Body)})) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n")
}

func simulated(body []lang.Stmt) []lang.Stmt {
	return slices.DeleteFunc(body, func(statement lang.Stmt) bool {
		switch s := statement.(type) {
		case *lang.Report, *lang.Expect:
			return true
		case *lang.Decl:
			s.Doc, s.Body = "", simulated(s.Body)
		case *lang.Param:
			s.Doc = ""
		case *lang.For:
			s.Body = simulated(s.Body)
			return len(s.Body) == 0 && isPlain(s.List)
		case *lang.If:
			s.Then, s.Else = simulated(s.Then), simulated(s.Else)
			return len(s.Then)+len(s.Else) == 0 && isPlain(s.Condition)
		}
		return false
	})
}

// isPlain reports whether an expression calls nothing. A call may draw a number, which moves the draws after it.
func isPlain(x lang.Expr) bool { return !strings.Contains(lang.PrintExpr(x), "(") }
