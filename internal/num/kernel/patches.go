package kernel

// The kernels here serve a sparse system over affine maps of space, or patches.

// PatchSize is the count of a patch's numbers: a shift t, then a matrix A by columns.
const PatchSize = 12

// A Square is a matrix over one patch's numbers.
type Square [PatchSize][PatchSize]float64

// spanPatches is the number of patches in one call of a kernel.
const spanPatches = maxWork / (PatchSize * PatchSize * PatchSize)

// Invert replaces symmetric positive definite matrices by their inverses
// (Gauss–Jordan). The error is as if their diagonals had been scaled to 1 first.
func Invert(squares []Square) { active.invert(squares) }

func (s isa) invert(squares []Square) {
	for i := 0; i < len(squares); i += spanPatches {
		s.invertSpan(squares[i:min(i+spanPatches, len(squares))])
	}
}

func invertGo(squares []Square) {
	for j := range squares {
		a := &squares[j]
		for k := range a {
			pivot, scale := &a[k], 1/a[k][k]
			pivot[k] = 1
			for c := range pivot {
				pivot[c] *= scale
			}
			// Half of the matrix would do, but whole rows need no inner loop.
			p0, p1, p2, p3, p4, p5 := pivot[0], pivot[1], pivot[2], pivot[3], pivot[4], pivot[5]
			p6, p7, p8, p9, p10, p11 := pivot[6], pivot[7], pivot[8], pivot[9], pivot[10], pivot[11]
			for i := range a {
				if r, f := &a[i], a[i][k]; i != k {
					r[k] = 0
					r[0], r[1], r[2], r[3], r[4], r[5] = r[0]-f*p0, r[1]-f*p1, r[2]-f*p2, r[3]-f*p3, r[4]-f*p4, r[5]-f*p5
					r[6], r[7], r[8], r[9], r[10], r[11] = r[6]-f*p6, r[7]-f*p7, r[8]-f*p8, r[9]-f*p9, r[10]-f*p10, r[11]-f*p11
				}
			}
		}
	}
}

// Transform sets each patch of dst to that of src, as a row, times its own square.
func Transform(dst, src []float64, squares []Square) { active.transform(dst, src, squares) }

func (s isa) transform(dst, src []float64, squares []Square) {
	require(len(dst) == len(src) && len(src) == PatchSize*len(squares), "Transform: lengths differ")
	for i := 0; i < len(squares); i += spanPatches {
		s.transformSpan(dst[i*PatchSize:], src[i*PatchSize:], squares[i:min(i+spanPatches, len(squares))])
	}
}

func transformGo(dst, src []float64, squares []Square) {
	for j := range squares {
		a, x, out := &squares[j], (*[PatchSize]float64)(src[j*PatchSize:]), (*[PatchSize]float64)(dst[j*PatchSize:])
		for c := 0; c < PatchSize; c += 6 {
			var s0, s1, s2, s3, s4, s5 float64
			for i, v := range x {
				r := a[i][c : c+6]
				s0, s1, s2, s3, s4, s5 = s0+v*r[0], s1+v*r[1], s2+v*r[2], s3+v*r[3], s4+v*r[4], s5+v*r[5]
			}
			out[c], out[c+1], out[c+2], out[c+3], out[c+4], out[c+5] = s0, s1, s2, s3, s4, s5
		}
	}
}

// A Link lets a patch feel another, whose centre lies at twice Half from its own.
type Link struct {
	Half       [3]float64
	Gap, Slope float64 // weights
	To         int32
}

// Couple sets patch j of dst to a sum over links[first[j]:first[j+1]]. With t
// and A those of the link's patch in src, and f = Gap·(t − A·Half), each adds
// the shift f and the matrix f·Halfᵀ + Slope·A.
func Couple(dst, src []float64, first []int32, links []Link) { active.couple(dst, src, first, links) }

func (s isa) couple(dst, src []float64, first []int32, links []Link) {
	require(len(dst) == len(src) && len(src) == PatchSize*(len(first)-1), "Couple: lengths differ")
	for i := 0; i+1 < len(first); i += spanPatches {
		require(s.coupleSpan(dst[i*PatchSize:], src, first[i:min(i+spanPatches+1, len(first))], links), "Couple: no such link or patch")
	}
}

func coupleGo(dst, src []float64, first []int32, links []Link) bool {
	for j, end := range first[1:] {
		if uint(end) > uint(len(links)) {
			return false
		}
		p := (*[PatchSize]float64)(dst[j*PatchSize:])
		*p = [PatchSize]float64{}
		for i := uint(first[j]); i < uint(end); i++ {
			l := &links[i]
			if uint(l.To) >= uint(len(src)/PatchSize) {
				return false
			}
			q, x, y, z, gap, slope := (*[PatchSize]float64)(src[int(l.To)*PatchSize:]), l.Half[0], l.Half[1], l.Half[2], l.Gap, l.Slope
			axis := func(k int) {
				a, b, c := q[3+k], q[6+k], q[9+k]
				f := gap * (q[k] - x*a - (y*b + z*c))
				p[k], p[3+k], p[6+k], p[9+k] = p[k]+f, p[3+k]+(x*f+slope*a), p[6+k]+(y*f+slope*b), p[9+k]+(z*f+slope*c)
			}
			axis(0)
			axis(1)
			axis(2)
		}
	}
	return true
}
