//! A summary's table for a paper or a web page.

use super::Summary;
use super::cells::{Column, Table};

const GREEK: &str = r"\alpha \beta \gamma \delta \epsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega";

/// The other characters that pdfLaTeX has only in formulas unless a package is loaded.
const SYMBOLS: &str = r"≥\geq ≤\leq ≠\neq ≈\approx ∞\infty √\surd −- ∈\in ∑\sum ⌈\lceil ⌉\rceil ⌊\lfloor ⌋\rfloor ℓ\ell Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Φ\Phi Ψ\Psi Ω\Omega";

/// Escapes a user's text, so that LaTeX sets it as plain text.
fn latex_text(text: &str) -> String {
    let in_formula = |c: char| SYMBOLS.split(' ').find_map(|symbol| symbol.strip_prefix(c));
    let escaped = |(c, next): (char, char)| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '`' => "\\textasciigrave{}".to_owned(),
        // Only the typewriter font has a straight double quote in every encoding, and some languages make `"` a command.
        '"' => "\\texttt{\\char34}".to_owned(),
        // Two of these in a row would be joined into a dash or a quotation mark.
        '-' | '\'' | ',' if next == c => format!("{c}\\kern0pt"),
        '<' | '>' | '|' => format!("${c}$"),
        // After the end of a row, these would be read as its argument.
        '[' | '*' => format!("{{{c}}}"),
        // Without a package, pdfLaTeX has Greek only in formulas.
        'α'..='ω' => format!("${}$", GREEK.split(' ').nth(c as usize - 'α' as usize).unwrap_or_default()),
        _ => in_formula(c).map_or(c.to_string(), |symbol| format!("${symbol}$")),
    };
    text.chars().zip(text.chars().skip(1).chain([' '])).map(escaped).collect()
}

/// Sets an interval in LaTeX with its power of ten written once. Returns `None` unless the estimate and both bounds
/// have the same exponent.
fn latex_interval(cell: &str) -> Option<String> {
    let (estimate, bounds) = cell.strip_suffix(')')?.split_once(" (")?;
    let (digits, exponent) = estimate.split_once('e').filter(|_| estimate.parse::<f64>().is_ok())?;
    let (low, high) = bounds.split_once(" to ")?;
    let [low, high] = [low, high].map(|bound| bound.strip_suffix(exponent)?.strip_suffix('e'));
    Some(format!("{digits} ({}--{})${{\\cdot}}10^{{{exponent}}}$", low?, high?))
}

/// Sets a cell of numbers in LaTeX, where `1.2e-3` is written with a power of ten.
fn latex_figures(cell: &str) -> String {
    if let Some(short) = latex_interval(cell) {
        return short;
    }
    let word = |word: &str| {
        let bare = word.trim_matches(['(', ')', '~', ',']);
        let power = bare.split_once('e').filter(|_| bare.parse::<f64>().is_ok());
        let (before, after) = word.split_once(bare).unwrap_or_default();
        let set = match (power, bare) {
            (Some(("1", exponent)), _) => format!("$10^{{{exponent}}}$"),
            (Some((digits, exponent)), _) => format!("${digits}{{\\cdot}}10^{{{exponent}}}$"),
            (_, "±") => "$\\pm$".to_owned(),
            (_, "-") => "--".to_owned(),
            (_, "1/n") => "$1/n$".to_owned(),
            _ => latex_text(bare),
        };
        format!("{}{set}{after}", before.replace('~', "$\\sim$"))
    };
    cell.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn markdown_text(text: &str) -> String {
    let escaped = |c: char| if "\\`*_[]<>|&~$#@".contains(c) { format!("\\{c}") } else { c.to_string() };
    text.chars().map(escaped).collect()
}

impl Summary<'_> {
    /// What the rows share, how to read them, and what is missing.
    fn captions(&self, table: &Table) -> Vec<String> {
        let shared = table.shared.iter().map(|(subject, value)| format!("{subject}: {value}"));
        let shared = shared.collect::<Vec<_>>().join("; ");
        let missing = self.missing().into_iter().map(|line| format!("PARTIAL: {line}"));
        let notes = self.footnotes(table).into_iter().chain(missing);
        (!shared.is_empty()).then_some(shared).into_iter().chain(notes).collect()
    }

    /// A `tabular` that needs no package. What all rows share is in a comment above it, for the caption.
    pub fn to_latex(&self) -> String {
        let table = self.table_of(true);
        table.latex(&self.captions(&table), self.pivot.is_some())
    }

    /// A table of GitHub's Markdown, and under it what all rows share.
    pub fn to_markdown(&self) -> String {
        let table = self.table_of(true);
        table.markdown(&self.captions(&table))
    }
}

impl Table {
    /// `has_named_headings` says that the headings are users' names, which must stay text.
    pub fn latex(&self, captions: &[String], has_named_headings: bool) -> String {
        let comments: String = captions.iter().map(|line| format!("% {line}\n")).collect();
        let alignment: String = self.columns.iter().map(|column| if column.is_name { 'l' } else { 'r' }).collect();
        let row = |(index, cells): (usize, &Vec<String>)| {
            let is_name = |column: &Column| column.is_name || index == 0 && has_named_headings;
            let set = self.columns.iter().zip(cells);
            let set = set.map(|(column, cell)| if is_name(column) { latex_text(cell) } else { latex_figures(cell) });
            set.collect::<Vec<_>>().join(" & ") + " \\\\\n"
        };
        let rows: Vec<String> = self.rows().iter().enumerate().map(row).collect();
        let (header, body) = (&rows[0], rows[1..].concat());
        format!(
            "{comments}\\begin{{tabular}}{{{alignment}}}\n\\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
        )
    }

    pub fn markdown(&self, captions: &[String]) -> String {
        let row = |cells: &Vec<String>| {
            format!("| {} |\n", cells.iter().map(|cell| markdown_text(cell)).collect::<Vec<_>>().join(" | "))
        };
        let rule: String = self.columns.iter().map(|column| if column.is_name { "---|" } else { "--:|" }).collect();
        let rows: Vec<String> = self.rows().iter().map(row).collect();
        let captions: String = captions.iter().map(|line| format!("\n{}\n", markdown_text(line))).collect();
        format!("{}|{rule}\n{}{captions}", rows[0], rows[1..].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_set_as_mathematics_and_names_stay_text() {
        assert_eq!(latex_figures("~1.2e-3 (9e-4 to 0.016)"), r"$\sim$$1.2{\cdot}10^{-3}$ ($9{\cdot}10^{-4}$ to 0.016)");
        assert_eq!(latex_figures("< 1e-5, 1,204.5 ± 0.3"), r"$<$ $10^{-5}$, 1,204.5 $\pm$ 0.3");
        assert_eq!(latex_figures("2.4e-4 (2.1e-4 to 2.9e-4)"), r"2.4 (2.1--2.9)${\cdot}10^{-4}$");
        assert_eq!(latex_text(r"[a_b\input{x}%"), r"{[}a\_b\textbackslash{}input\{x\}\%");
        assert_eq!(latex_text("αω"), r"$\alpha$$\omega$");
        assert_eq!(latex_text("a--b-\"≥Δé"), r"a-\kern0pt-b-\texttt{\char34}$\geq$$\Delta$é");
        assert_eq!(markdown_text("<b>|[x](y)"), r"\<b\>\|\[x\](y)");
    }
}
