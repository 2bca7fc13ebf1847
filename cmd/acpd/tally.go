package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
)

// publishInterval is the least time between two summaries of a running batch.
const publishInterval = 5 * time.Second

// tally follows a batch: it says how each specimen went and how long is left,
// and keeps the summary fresh.
type tally struct {
	*console
	dir   *study.Dir
	total int

	mu                   sync.Mutex
	start, publishAt     time.Time
	begun, done, skipped int
	fitted               int // and how long those took, each by itself
	seconds              float64
	scored               int // against -carry-truth, and the sum of their mean errors
	carryError           float64
	verdicts             map[string]int
	noted                map[string]bool // most notes hold for every specimen, and are said once
}

func newTally(c *console, dir *study.Dir, total int) *tally {
	now := time.Now()
	c.doing(fmt.Sprintf("0 of %d done", total))
	return &tally{
		console: c, dir: dir, total: total, start: now, publishAt: now.Add(publishInterval),
		verdicts: map[string]int{}, noted: map[string]bool{},
	}
}

func (t *tally) begin() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.begun++
}

func (t *tally) add(r *study.Record, skipped bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	abreast := t.begun - t.done
	t.done++
	t.verdicts[r.Verdict]++
	if skipped {
		t.skipped++
	} else if r.Verdict != study.Failed {
		t.fitted, t.seconds = t.fitted+1, t.seconds+r.Seconds
	}
	progress := fmt.Sprintf("%d of %d done", t.done, t.total)
	if left := t.total - t.done; t.fitted > 0 && left > 0 {
		seconds := t.seconds / float64(t.fitted) * float64(left) / float64(min(abreast, left))
		progress += fmt.Sprintf(", about %v left", time.Duration(math.Ceil(seconds))*time.Second)
	}
	t.doing(progress)
	if !skipped {
		t.say("%s: %s, in %.2f s (%s)", r.Name, r.Verdict, r.Seconds, progress)
		for _, note := range r.Notes {
			if !t.noted[note] {
				t.say("  %s", note)
			}
			t.noted[note] = true
		}
	}
	for _, warning := range r.Warnings {
		t.warn("%s: %s", r.Name, warning)
	}
	if r.CarryError != nil {
		t.scored, t.carryError = t.scored+1, t.carryError+r.CarryError.Mean
	}
	for _, reason := range r.Reasons {
		if r.Verdict == study.Failed {
			t.print(fmt.Sprintf("acpd: %s: %s", r.Name, reason))
		} else {
			t.warn("%s: the fit is %s: %s", r.Name, r.Verdict, reason)
		}
	}
	if now := time.Now(); now.After(t.publishAt) && t.done < t.total {
		_ = t.dir.Publish() // the last one reports what is wrong
		t.publishAt = time.Now().Add(max(publishInterval, 20*time.Since(now)))
	}
}

// conclude sums up a batch that has ended, and returns the error for its exit status.
func (t *tally) conclude(dir string, strict bool) error {
	if t.scored > 0 {
		t.say("The landmarks of %s are a mean of %.3g from the truth.", counted(t.scored, "specimen"), t.carryError/float64(t.scored))
	}
	var counts []string
	for _, verdict := range []acpd.Verdict{acpd.VerdictGood, acpd.VerdictDoubtful, acpd.VerdictPoor, study.Failed} {
		if n := t.verdicts[string(verdict)]; n > 0 {
			counts = append(counts, fmt.Sprint(n, " ", verdict))
		}
	}
	text := counted(t.total, "specimen")
	if t.skipped > 0 {
		text += fmt.Sprintf(" (%d skipped as unchanged)", t.skipped)
	}
	t.say("%s in %.2f s: %s. See %s.", text, time.Since(t.start).Seconds(), strings.Join(counts, ", "), filepath.Join(dir, study.IndexName))
	if n := t.verdicts[study.Failed]; n > 0 {
		return fmt.Errorf("%d of %s failed", n, counted(t.total, "specimen"))
	}
	if n := t.total - t.verdicts[string(acpd.VerdictGood)]; strict && n > 0 {
		return fmt.Errorf("-strict: %w for %d of %s", errNotGood, n, counted(t.total, "specimen"))
	}
	return nil
}
