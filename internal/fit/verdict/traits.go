package verdict

// Contained reports whether all of one set lies on the other's surface.
func (g Figures) Contained() bool {
	return !g.Pointwise && max(g.sides[0].match, g.sides[1].match) > 0.8
}

// Copies reports whether the sets seem to hold the same points.
func (g Figures) Copies() bool { return max(g.sides[0].copies, g.sides[1].copies) > 0.3 }

// Stranded returns the share of each set that seems left behind, like a limb that
// was not followed, or 0. Such parts are alike in size, which clutter is not.
// Where a set is seen to end short of the other, they may just have no partner.
func (g Figures) Stranded() float64 {
	x, y := g.sides[0], g.sides[1]
	share, cut := min(x.astray, y.astray), x.onward+y.onward > 0.008
	if !cut && share > max(0.025, max(x.astray, y.astray)/3) {
		return share
	}
	return 0
}

// Snug reports whether the parts that overlap meet well, and none is left behind.
func (g Figures) Snug() bool {
	return g.Stranded() == 0 && (g.Agreement > 0.65 || g.Pointwise && g.Agreement > leastAgreement)
}

// Close reports whether the sets lie at the floor where they meet.
func (g Figures) Close() bool { return g.Excess < floorExcess }

// Plain reports whether the sets meet at the floor, with next to no bending.
func (g Figures) Plain() bool {
	return g.Snug() && g.Close() && !g.Pointwise && g.Strain < slightStrain
}

// AtFloor reports whether both sets lie on each other as closely as their noise
// and sampling allow, and with so little strain that no other start could do better.
func (g Figures) AtFloor() bool {
	limit := 0.4
	if g.plane || g.Pointwise { // one curve bends onto another all too easily
		limit = slightStrain
	}
	x, y := g.sides[0], g.sides[1]
	whole := min(x.overlap, y.overlap) > 0.94 && max(x.astray, y.astray) < 0.05 && g.Stranded() == 0
	return whole && g.Close() && g.Agreement > 0.6 && g.Strain < limit
}
