"""Writes a finished synthetic log as a logger would have: bit by bit, and stopping in the middle of a line."""

import io

import numpy as np
import pandas as pd


class Logger:
    def __init__(self, path, content):
        self.path, self.content = path, content
        rows = pd.read_csv(io.BytesIO(content), comment="#")
        self.time, power = rows.iloc[:, 0].to_numpy(), rows.filter(like="power").iloc[:, 0].to_numpy()
        self.power_cut = self.time[np.flatnonzero(power > 0.9 * power.max())[-1]]
        self._first_step = self.time[np.argmax(power > 0.02 * power.max())]
        self._line_ends = (np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n")) + 1)[-len(rows) :]

    def start_of_step(self, number, hold=150.0):
        return self._first_step + (number - 1) * hold

    def write_until(self, moment):
        end = self._line_ends[np.searchsorted(self.time, moment, "right") - 1] + 17
        with self.path.open("ab") as file:
            file.write(self.content[file.tell() : end])
