package sets

import (
	"slices"

	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/linalg"
)

// A Memo is a prepared moving set, which saves preparing it again for the next frame
// of a sequence. It changes no result, and may be nil.
type Memo struct {
	input Input // a copy, as the user may change theirs
	set   *Set
}

// Remember returns the memo of an input and the set that Prepare made of it.
func Remember(in Input, s *Set) *Memo {
	if in.Memo != nil && in.Memo.set == s {
		return in.Memo
	}
	if in.Features.Cols > 0 || s.Surface == nil || s.Surface.Flat() { // what it is depends on the other set
		return nil
	}
	return &Memo{set: s, input: Input{
		Points: in.Points.Clone(), Triangles: slices.Clone(in.Triangles), Weights: slices.Clone(in.Weights),
		Normals: in.Normals.Clone(), Landmarks: in.Landmarks.Clone(),
	}}
}

// recall returns the remembered set if newSet would make the same again, and else nil.
func (in Input) recall(frame warp.Frame, islands []int32) *Set {
	if in.Memo == nil {
		return nil
	}
	old, s := in.Memo.input, in.Memo.set
	same := func(a, b linalg.Matrix) bool { return a.Cols == b.Cols && slices.Equal(a.Data, b.Data) }
	if !same(in.Points, old.Points) || !same(in.Normals, old.Normals) || !same(in.Landmarks, old.Landmarks) || in.Features.Cols > 0 ||
		!slices.Equal(in.Triangles, old.Triangles) || !slices.Equal(in.Weights, old.Weights) ||
		frame.Scale != s.Frame.Scale || len(islands) != s.Islands.Rows {
		return nil
	}
	return s
}
