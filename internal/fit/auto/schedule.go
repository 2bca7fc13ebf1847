package auto

import (
	"github.com/acpd-go/acpd/internal/fit/loop"
	"github.com/acpd-go/acpd/internal/fit/propose"
	"github.com/acpd-go/acpd/internal/fit/score"
)

// Default is the plan of the default method.
var Default = Plan{proposers, schedule}

var proposers = []Proposer{
	{"given", (*propose.Source).Given},
	{"as they lie", (*propose.Source).AsTheyLie},
	{"equal areas", (*propose.Source).EqualAreas},
	{"most landmarks", (*propose.Source).MostLandmarks},
	{"axes", (*propose.Source).Axes},
	{"mirrored axes", (*propose.Source).MirroredAxes},
	{"triangles", (*propose.Source).Triangles},
	{"curves", (*propose.Source).Curves},
	{"rigid agreement", (*propose.Source).Poses},
	{"local poses", (*propose.Source).MorePoses},
	{"part agreement", (*propose.Source).Parts},
	{"growth", (*propose.Source).Wholes},
}

type (
	from   = []string
	passes = []loop.Pass
)

var (
	glance = score.Detail{Points: 256, Choosers: 100}
	peek   = score.Detail{Points: 1000, Choosers: 100}
	look   = score.Detail{Points: 1000, Choosers: 300}
	study  = score.Detail{Points: 8000, Choosers: 1500}
)

// apart, in radii, is how much two candidates must differ to be worth refining both.
const apart = 0.15

var (
	starts     = from{"given", "most landmarks", "pose"}
	taylorMaps = from{"smooth", "posed", "supple", "stiff", "stiff part", "slight overlap", "still", "one to one", "clutter", "thread", "mass", "fine smooth"}
	patchMaps  = from{"patches", "limbs", "stiff part", "slight overlap"}
	smoothly   = passes{partialFixed, firmFit, lock}
)

// The schedule ends early if a candidate is exact.
var schedule = []Round{
	{ // One set may already lie on the other. A handful of points may do so in many ways.
		{Name: "rivals", Stage: "search", From: from{"triangles"}, Passes: passes{lock}, Detail: study, Quiet: true},
		{Name: "unmoved", Stage: "global", From: from{"as they lie", "given"}, Passes: passes{unmoved}, Detail: study},
	},
	{ // Fit one Taylor map from the pose as given, and search for other poses.
		{Name: "thread", Stage: "global", From: from{"curves"}, Passes: passes{threaded, lock}, Detail: study},
		{Name: "smooth", Stage: "global", From: from{"given", "most landmarks"}, Passes: smoothly, Detail: study},
		{Name: "rough pose", Stage: "search", When: searches, From: from{"given", "axes"}, Passes: passes{roughPose}, Detail: glance, Quiet: true, Sketch: true},
	},
	{{Name: "pose", Stage: "search", From: from{"rough pose", "triangles"}, Take: 8, Apart: 0.3, Within: 2, Passes: passes{bentPose}, Detail: look, Quiet: true, Sketch: true}},
	{ // Fit Taylor maps from the best, under several beliefs about the data.
		{Name: "posed", Stage: "global", From: from{"pose"}, Take: 1, Apart: 0.3, Besides: from{"smooth"}, Passes: smoothly, Detail: study},
		{Name: "overlap", Stage: "search", When: searches, From: from{"as they lie", "most landmarks", "pose", "triangles"}, Take: 2, Apart: 0.3, Within: 0.4, Partial: true, Passes: overlapping, Detail: look, Quiet: true},
		{Name: "still", Stage: "stiff", When: inPlace, From: from{"given"}, Partial: true, Passes: passes{stillFit}, Detail: study},
	},
	{
		{Name: "stiff", Stage: "stiff", From: from{"overlap"}, Take: 1, Passes: passes{stiffFit}, Detail: study},
		{Name: "supple", Stage: "global", When: mayLock, From: starts, Take: 1, Apart: 0.5, Passes: passes{partialMoving, suppleFit, lock}, Detail: study},
		{Name: "clutter", Stage: "global", When: mayBeCluttered, From: starts, Take: 1, Apart: 0.5, Passes: passes{cluttered, lock}, Detail: study},
		{Name: "one to one", Stage: "global", When: mayBeMispaired, From: from{"pose"}, Take: 3, Within: 1, Passes: passes{oneToOne}, Detail: study},
	},
	{{Name: "patches", Stage: "local", When: mayBend, From: taylorMaps, Take: 1, Passes: passes{coarsePatches}, Detail: study}},
	{{Name: "mass", Stage: "global", When: sampledAlike, From: starts, Take: 1, Apart: 0.5, Passes: passes{coarseMass, fineMass, finestMass, lock}, Detail: study}}, // alone, as it can use every thread
	{ // If that leaves doubt, look for parts and limbs.
		{Name: "transport", Stage: "local", When: mayHaveSlid, From: from{"equal areas"}, Passes: passes{transport(0.3, 0.83, 24)}, Detail: look, Quiet: true, Sketch: true},
		{Name: "whole", Stage: "local", When: unsettled, From: from{"growth"}, Passes: passes{toWhole, transport(0.15, 0.8, 14)}, Detail: look, Quiet: true, Sketch: true},
		{Name: "part", Stage: "local", When: unsettled, From: from{"part agreement"}, Passes: passes{toPart, roughPatches}, Detail: look, Quiet: true, Sketch: true},
		{Name: "overlap part", Stage: "search", When: mayOverlap, From: from{"rigid agreement"}, Partial: true, Passes: overlapping, Detail: look, Quiet: true},
	},
	{
		{Name: "stiff part", Stage: "stiff", From: from{"overlap part"}, Take: 1, Apart: 0.1, Besides: from{"stiff"}, Passes: passes{stiffFit}, Detail: study},
		{Name: "limbs", Stage: "local", From: from{"transport", "whole", "part"}, Take: 5, Apart: 0.08, Within: 3, Passes: passes{coarsePatches}, Detail: study},
	},
	// If the leader still fits badly, the sets may overlap only a little.
	{{Name: "rough overlap", Stage: "search", When: lost, From: from{"local poses"}, Partial: true, Passes: passes{stiff(0, 1000, 60, 5, 0.06)}, Detail: peek, Quiet: true, Sketch: true}},
	{{Name: "slight overlap", Stage: "stiff", From: from{"rough overlap"}, Take: 2, Apart: 0.3, Besides: from{"stiff", "stiff part"}, Passes: passes{overlapping[1], stiffFit}, Detail: study}},
	{ // Give the leaders more freedom.
		{Name: "fine smooth", Stage: "global", From: from{"smooth", "posed", "supple", "clutter"}, Take: 1, Within: 1, Passes: passes{closestFit, lock}, Detail: study, Replaces: true},
		{Name: "more patches", Stage: "local", When: mayHaveDetail, From: patchMaps, Take: 2, Apart: 0.03, Within: 0.8, Passes: passes{mediumPatches}, Detail: study, Replaces: true},
	},
	{
		{Name: "fine patches", Stage: "local", When: large, From: from{"more patches"}, Take: 2, Apart: 0.3, Within: 0.5, Blends: true, Passes: passes{finePatches}, Detail: study, Replaces: true},
		{Name: "patches over", Stage: "local", When: mayHaveFineDetail, From: taylorMaps, Take: 1, Within: 1, Passes: passes{over(finePatches)}, Detail: study},
		{Name: "still patches", Stage: "local", When: mayHaveBulged, From: from{"as they lie"}, Passes: passes{stillPatches}, Detail: study},
		{Name: "pointwise", Stage: "global", When: noisyCopies, From: taylorMaps, Take: 1, Passes: passes{pointwise}, Detail: study, Replaces: true},
	},
	// See whether the mirror image would have done better.
	{{Name: "rough mirror", Stage: "search", When: mayBeMirrored, From: from{"mirrored axes"}, Passes: passes{roughPose}, Detail: glance, Quiet: true, Sketch: true}},
	{{Name: "mirror", Stage: "search", From: from{"rough mirror"}, Take: 2, Apart: 0.3, Passes: passes{bentPose, stiff(3, 1000, 250, 8, 0.04)}, Detail: study, Quiet: true, Witness: true}},
}
