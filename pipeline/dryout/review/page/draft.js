// The decisions that a person has made or withdrawn on the page, and not saved yet.

// A later decision of these kinds takes the place of an earlier one for the same step or test.
const ONE_FOR_EACH = { move_window: "number", set_chf_step: "test" };

export function stepAt(result, time) {
  return result?.steps.findLast((step) => step.begin <= time) ?? result?.steps[0];
}

export class Draft {
  // `saved` are the decisions in the run's file.
  constructor(saved) {
    this.saved = saved;
    this.added = [];
    this.withdrawn = new Set();
  }

  get isEmpty() {
    return !this.added.length && !this.withdrawn.size;
  }

  get message() {
    return { add: this.added.map(({ keys }) => keys), withdraw: [...this.withdrawn] };
  }

  add(words, keys) {
    this.added = [...this.added.filter((other) => JSON.stringify(other.keys) !== JSON.stringify(keys)), { words, keys }];
  }

  addForStep(result, step, words, keys) {
    const scope = ONE_FOR_EACH[keys.action];
    const isReplaced = (action, other) => scope && action === keys.action && other?.[scope] === step[scope];
    this.added = this.added.filter((other) => !isReplaced(other.keys.action, stepAt(result, parseFloat(other.keys.at))));
    this.saved.forEach(({ action, at, step: number }, place) => {
      if (isReplaced(action, number ? result.steps[number - 1] : stepAt(result, at))) this.withdrawn.add(place);
    });
    const { action, ...rest } = keys;
    this.add(words, { action, at: `${step.at} s`, ...rest });
  }

  remove(entry) {
    this.added = this.added.filter((other) => other !== entry);
  }

  toggle(place) {
    if (!this.withdrawn.delete(place)) this.withdrawn.add(place);
  }
}
