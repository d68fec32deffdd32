"""The yardstick: a Streamlit page with one slider, and as many trivial charts as the link asks."""

import plotly.graph_objects as go
import streamlit as st

value = st.slider("Value", 0, 100, 50)
st.html('<h1 class="tbdx-headline">Bare</h1>')
for number in range(int(st.query_params.get("charts", 1))):
    st.plotly_chart(go.Figure(go.Bar(y=[value, 50, number])), key=str(number))
