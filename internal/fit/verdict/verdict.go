package verdict

import (
	"fmt"
	"strings"

	"github.com/acpd-go/acpd/internal/fit/contact"
	"github.com/acpd-go/acpd/internal/fit/sets"
)

// A Grade says how far a fit can be trusted.
type Grade int

// The grades, from the best.
const (
	Good Grade = iota
	Doubtful
	Poor
)

// Findings are all that a verdict rests on.
type Findings struct {
	Figures
	Locked    bool // the points have found their own copies
	Patches   bool // the map has them
	Ambiguous bool // another pose fits as well
	Mirror    bool // the mirror image, which was not allowed, fits with less bending
	Missed    int  // landmarks that were not set aside, and that the map leaves far off
	Handful   bool // a set has too few points to show a shape, and no landmarks stand in
}

// Find returns the findings that one fit gives by itself.
func Find(p sets.Pair, e Entry) Findings {
	few := min(p.Fixed.Pool.Rows, p.Moving.Pool.Rows) < contact.Handful
	f := e.findings()
	f.Handful = few && p.Fixed.Landmarks.Rows < p.Dim()
	return f
}

func (e Entry) findings() Findings {
	return Findings{Figures: e.Figures, Locked: e.Locked && e.Copies(), Patches: e.Patches > 0}
}

// Sound reports whether nothing is wrong with how a fit makes the sets meet.
func (e Entry) Sound() bool {
	grade, _ := e.findings().faults()
	return grade == Good
}

// Untried says what the user might yet change.
type Untried struct{ Auto, Bending, Patches, Search, Mirror, Landmarks bool }

// The limits of a good fit. Patches, or a bent curve, can meet nearly any shape,
// so they must meet it better. A polynomial does not reach the floor by chance,
// so one that does may strain more.
const (
	leastAgreement, leastPliantAgreement = 0.5, 0.75
	mostStrain, mostStrainAtFloor        = 0.3, 0.45
	mostPatchExcess                      = 3
)

// faults grades how the sets meet, and says what is wrong with it.
func (f Findings) faults() (grade Grade, faults []string) {
	agreement, strain, excess := leastAgreement, mostStrain, 0.0
	if f.Patches && !f.Pointwise && f.Agreement < 0.9 { // or else the gaps are too small to matter
		excess = min(f.Excess, 1e3)
	}
	if f.Patches && !f.Pointwise || f.plane && f.Strain > slightStrain {
		agreement = leastPliantAgreement
	}
	if !f.Patches && f.Close() {
		strain = mostStrainAtFloor
	}
	// A fit is poor if a figure goes half as far again as its limit.
	for _, c := range []struct {
		overLimit float64
		fault     string
	}{
		{agreement / f.Agreement, fmt.Sprintf("the sets do not meet closely where they overlap (agreement %.2f)", f.Agreement)},
		{excess / mostPatchExcess, fmt.Sprintf("the patches leave gaps %.0f times what noise and sampling explain", excess)},
		{f.Strain / strain, fmt.Sprintf("the moving set had to be stretched unevenly (strain %.2f)", f.Strain)},
		{1 + 5*f.Stranded(), fmt.Sprintf("%.0f%% or more of each set lies well off the other, like a part left behind", 100*f.Stranded())},
	} {
		if c.overLimit > 1 && !f.Locked {
			if grade, faults = max(grade, Doubtful), append(faults, c.fault); c.overLimit > 1.5 {
				grade = Poor
			}
		}
	}
	return grade, faults
}

// Verdict grades the findings, and gives the reasons for any grade but Good.
func (f Findings) Verdict(u Untried) (grade Grade, reasons []string) {
	grade, faults := f.faults()
	if f.Mirror && !f.Locked && !f.Plain() {
		reasons = []string{"the mirror image of the moving set fits better than the set does. Try -mirror"}
	} else if faults != nil {
		reasons = append(reasons, strings.Join(faults, ", and ")+". "+u.advice())
	}
	if f.Missed > 0 {
		reasons = append(reasons, fmt.Sprintf("the map leaves %d of the landmarks far from their partners. Check that both lists name the same places in the same order", f.Missed))
	}
	const pin = "Landmarks (-fixed-landmarks and -moving-landmarks) would settle it"
	switch {
	case f.Handful:
		reasons = append(reasons, "a handful of points can be paired up in many ways. "+pin)
	case f.Ambiguous && reasons == nil:
		reasons = append(reasons, "another pose fits as well, as when a shape is symmetric. "+pin+", or -features")
	}
	if reasons != nil {
		grade = max(grade, Doubtful)
	}
	return grade, reasons
}

func (u Untried) advice() string {
	var remedies []string
	for _, r := range []struct {
		untried bool
		remedy  string
	}{
		{u.Auto, "-method auto"},
		{u.Bending, "-model nonrigid if the shape has changed"},
		{u.Patches, "-local on if limbs or parts have moved"},
		{u.Search, "leaving out -normalize, so that the pose is searched for"},
		{u.Mirror, "-mirror if one set is a mirror image"},
		{u.Landmarks, "a few landmarks (-fixed-landmarks and -moving-landmarks)"},
		{!u.Landmarks && !u.Auto, "more landmarks, each checked in both sets"},
	} {
		if r.untried {
			remedies = append(remedies, r.remedy)
		}
	}
	if last := len(remedies) - 1; last > 0 {
		remedies[last] = "or " + remedies[last]
	}
	return "Check that the sets show the same thing, then try " + strings.Join(remedies, "; ")
}
