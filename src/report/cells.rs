//! The text of a table, by columns.

pub struct Column {
    /// The word by which `--show` chooses this column.
    pub key: &'static str,
    pub heading: String,
    pub cells: Vec<String>,
    /// Whether the column holds names that users gave, and not numbers.
    pub is_name: bool,
}

pub struct Table {
    /// The heading and the value of each column that was taken out because it is the same in every row.
    pub shared: Vec<(String, String)>,
    pub columns: Vec<Column>,
}

impl Table {
    /// The header, and a row for each task.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let header = self.columns.iter().map(|column| column.heading.clone()).collect();
        let tasks = self.columns.first().map_or(0, |column| column.cells.len());
        let row = |task: usize| self.columns.iter().map(|column| column.cells[task].clone()).collect();
        [header].into_iter().chain((0..tasks).map(row)).collect()
    }

    pub fn name_columns(&self) -> usize {
        self.columns.iter().take_while(|column| column.is_name).count()
    }

    /// The texts that hold users' names. In a turned table, the headings of the figures are names too.
    pub fn names(&mut self, is_turned: bool) -> Vec<&mut String> {
        let mut names: Vec<&mut String> = self.shared.iter_mut().map(|(_, value)| value).collect();
        for column in &mut self.columns {
            if column.is_name {
                names.extend(&mut column.cells);
            } else if is_turned && column.key != "stations" {
                names.push(&mut column.heading);
            }
        }
        names
    }

    /// Takes out the columns of the task and its size that say the same in every row.
    pub fn compact(mut self) -> Self {
        let is_shared = |column: &mut Column| {
            ["network", "protocol", "channel", "stations", "trials"].contains(&column.key)
                && column.cells.len() > 1
                && column.cells.iter().all(|cell| *cell == column.cells[0])
        };
        let shared = self.columns.extract_if(.., is_shared);
        self.shared.extend(shared.map(|mut column| (column.heading, column.cells.swap_remove(0))));
        self
    }
}
