"""The paper: where gain and noise circles touch, and the questions that this answers."""
