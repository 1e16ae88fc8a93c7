package report

import (
	"fmt"
	"strings"
	"unicode"
)

// latexText uses only the fonts of the smallest TeX installation. Braces keep [ and * from being read as options of \\.
var latexText = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "&", `\&`, "%", `\%`, "#", `\#`, "_", `\_`, "$", `{\char36}`,
	"<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`, "~", `\textasciitilde{}`, "^", `\textasciicircum{}`,
	"[", "{[}", "]", "{]}", "*", "{*}", "--", "-{}-{}", "''", "'{}'{}", "`", `\texttt{\char18}`, `"`, `\texttt{"}`, "±", `$\pm$`)

// latexCode picks characters by their place in the typewriter font, so that a command can be copied from the page.
var latexCode = strings.NewReplacer(
	`\`, `{\char92}`, "{", `{\char123}`, "}", `{\char125}`, "&", `\&`, "%", `\%`, "#", `\#`, "_", `{\char95}`, "$", `{\char36}`,
	"~", `{\char126}`, "^", `{\char94}`, "'", `{\char13}`, "`", `{\char18}`, "--", "-{}-{}")

// latexSymbols are the Greek letters and signs that the mathematical fonts hold.
var latexSymbols = map[rune]string{
	'α': `\alpha`, 'β': `\beta`, 'γ': `\gamma`, 'δ': `\delta`, 'ε': `\varepsilon`, 'ζ': `\zeta`, 'η': `\eta`, 'θ': `\theta`,
	'ι': `\iota`, 'κ': `\kappa`, 'λ': `\lambda`, 'μ': `\mu`, 'µ': `\mu`, 'ν': `\nu`, 'ξ': `\xi`, 'ο': "o", 'π': `\pi`, 'ρ': `\rho`,
	'ς': `\varsigma`, 'σ': `\sigma`, 'τ': `\tau`, 'υ': `\upsilon`, 'φ': `\varphi`, 'χ': `\chi`, 'ψ': `\psi`, 'ω': `\omega`,
	'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`,
	'±': `\pm`, '×': `\times`, '÷': `\div`, '·': `\cdot`, '−': "-", '≤': `\leq`, '≥': `\geq`, '≠': `\neq`, '≈': `\approx`, '∞': `\infty`,
	'→': `\rightarrow`, '←': `\leftarrow`, '↔': `\leftrightarrow`, '°': `^\circ`, '²': "^2", '³': "^3",
}

const (
	latexPunctuation = "\u00a0¡¿–—‘’“”…"
	latexMissing     = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ" // Latin letters that the default fonts cannot compose
)

func (f *latexFile) text(s string) string { return f.declare(latexText.Replace(visible(s))) }

func (f *latexFile) code(s string) string {
	return `\texttt{` + f.declare(latexCode.Replace(visible(s))) + "}"
}

// declare notes the characters of s that pdflatex would stop at. Those without a glyph print as their code point.
func (f *latexFile) declare(s string) string {
	for _, r := range s {
		latin := 'À' <= r && r <= 'ž' && !strings.ContainsRune(latexMissing, r)
		if symbol, ok := latexSymbols[r]; ok {
			f.declared[r] = `\ensuremath{` + symbol + "}"
		} else if r > unicode.MaxASCII && !latin && !strings.ContainsRune(latexPunctuation, r) {
			f.declared[r] = fmt.Sprintf("{[U+%04X]}", r)
		}
	}
	return s
}
