"""From summary tables to Plotly figures."""
