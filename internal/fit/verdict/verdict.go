package verdict

import (
	"fmt"
	"math"
	"strings"
)

// A Grade says how far a fit can be trusted.
type Grade int

// The grades, from the best.
const (
	Good Grade = iota
	Doubtful
	Poor
)

// A Doubt is one reason not to trust a fit. Its first sentence is the cause, and
// any other says what to try.
type Doubt struct{ Code, Reason string }

// Untried says what the user might yet change.
type Untried struct{ Auto, Bending, Patches, Search, NoStart, Mirror, Landmarks bool }

// A fault is a figure over its limit, if that is more than 1. A fit is poor if one goes half as far again.
type fault struct {
	code      string
	overLimit float64
	cause     string
}

// The limits of a good fit.
const (
	leastAgreement = 0.55
	// Patches can meet nearly any surface, so they must leave less of it unexplained, with less strain.
	mostUnexplained, mostPatchUnexplained = 0.19, 0.085
	mostStrain, mostPatchStrain           = 0.3, 0.22
	// Cells slip past each other, which is no fault if all but this share have found partners.
	allPaired  = 0.05
	mostFolded = 0.05
	// A mesh may have this share of its triangles spoilt, or a few.
	mostSpoilt, fewSpoilt = 0.005, 5
	// Another answer must score leastLead worse, or handfulLead if there are few points to go by.
	leastLead, handfulLead = 0.1, 1
	mirrorLead             = 0.3 // by which the mirror image must score better to be suggested
)

func (f Findings) faults() []fault {
	unexplained, limit, strain := min(f.Unexplained[0], f.Unexplained[1]), mostUnexplained, mostStrain
	switch {
	case f.Patches && !f.Pointwise:
		// Given strain, they could lay a set on some part of any other.
		limit, strain = mostPatchUnexplained, mostPatchStrain*(1-max(f.Alone[0], f.Alone[1])/2)
	case f.Patches && unexplained < allPaired:
		strain = math.Inf(1)
	}
	return []fault{
		{"gaps", leastAgreement / f.Agreement, fmt.Sprintf("the sets do not meet closely where they overlap (agreement %.2f)", f.Agreement)},
		{"left-behind", unexplained / limit, fmt.Sprintf("%.0f%% or more of each set lies well off the other, like a part left behind", 100*unexplained)},
		{"strain", f.Strain / strain, fmt.Sprintf("the moving set had to be stretched unevenly (strain %.2f)", f.Strain)},
		{"folded", f.Folded / mostFolded, fmt.Sprintf("the map folds %.0f%% of the moving set inside out", 100*f.Folded)},
	}
}

// Verdict grades the findings, and gives the doubts behind any grade but Good.
func (f Findings) Verdict(u Untried) (grade Grade, doubts []Doubt) {
	for _, c := range f.faults() {
		if f.Exact && c.code != "folded" {
			continue
		}
		if c.overLimit > 1 {
			doubts = append(doubts, Doubt{c.code, c.cause})
		}
		if c.overLimit > 1.5 {
			grade = Poor
		}
	}
	if f.Collapsed {
		grade, doubts = Poor, append(doubts, Doubt{"collapsed", "the moving set has shrunk to a speck of the fixed one"})
	}
	if doubts != nil {
		doubts[len(doubts)-1].Reason += ". " + u.advice()
	}
	if float64(f.Spoilt) > max(fewSpoilt, mostSpoilt*float64(f.Triangles)) {
		doubts = append(doubts, Doubt{"triangles", fmt.Sprintf("%d of the moving mesh's %d triangles are flipped or crushed", f.Spoilt, f.Triangles)})
	}
	if f.MirrorLead < -mirrorLead && !f.Exact {
		doubts = append(doubts, Doubt{"mirror", "the mirror image of the moving set fits better than the set does. Try WithMirror"})
	}
	if f.Missed > 0 {
		doubts = append(doubts, Doubt{"landmarks", fmt.Sprintf(
			"the map leaves %d of the landmarks far from their partners. Check that both lists name the same places in the same order", f.Missed)})
	}
	const pin = "Landmarks (WithLandmarks) would settle it"
	switch {
	case f.Handful && (f.Lead < handfulLead || f.Unsearched) && !f.Exact:
		doubts = append(doubts, Doubt{"handful", "a handful of points can be paired up in many ways. " + pin})
	case f.Lead < leastLead+min(f.Alone[0], f.Alone[1]) && doubts == nil: // the less they share, the more ways they meet by chance
		doubts = append(doubts, Doubt{"ambiguous", "another pose fits as well, as when a shape is symmetric. " + pin + ", or WithFeatures"})
	}
	if f.Hurried {
		doubts = append(doubts, Doubt{"budget", "the time ran out before other answers were ruled out. Allow more (WithBudget)"})
	}
	if doubts != nil {
		grade = max(grade, Doubtful)
	}
	return grade, doubts
}

func (u Untried) advice() string {
	var remedies []string
	for _, r := range []struct {
		untried bool
		remedy  string
	}{
		{u.Auto, "WithMethod(MethodAuto)"},
		{u.Bending, "WithModel(ModelNonrigid) if the shape has changed"},
		{u.Patches, "WithLocal(LocalOn) if limbs or parts have moved"},
		{u.Search, "leaving out WithNormalization, so that the pose is searched for"},
		{u.NoStart, "leaving out WithStart, so that the pose is searched for"},
		{u.Mirror, "WithMirror if one set is a mirror image"},
		{u.Landmarks, "a few landmarks (WithLandmarks)"},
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
