package finish

// Lengths are in RMS radii. The values suit bodies, faces and captured performers alike.

// Sizes.
const (
	// mostVertices bounds refining, to about a second, and its transform, to 5 MB.
	mostVertices = 30000
	farthest     = 100 // beyond this a vertex is a stray, and is only carried along
	chunk        = 512 // vertices that a goroutine takes at a time
)

// Whether to refine: if leastMisfit of the vertices lie over noiseLimit standard
// deviations off, as by chance they would not. Gaps under leastGap are not worth it.
const (
	noiseLimit  = 3
	leastMisfit = 0.003
	leastGap    = 1e-4
)

// The schedule.
const (
	iterations = 12 // twice as many gain a twentieth of the gap
	pairEvery  = 2  // iterations, for pairing costs as much as all the rest
	// σ starts at about what patches leave, and ends no lower than noiseSigmas times
	// the noise, of which the mesh then takes up about a third.
	firstSigma  = 0.03
	lastSigma   = 0.003
	noiseSigmas = 3
	// The linear solve is rough, and starts from a share of the step before.
	solverSteps = 8
	momentum    = 0.5
)

// The prior.
const (
	tension = 7 // times σ², so that the mesh is smooth over about 3σ
	// Cotangent weights are negative at obtuse triangles, and huge at slivers.
	leastCotangent, mostCotangent = 0.05, 10
	// The fit's strain is kept, as its mean over strainRounds of smoothing. A ring
	// that is strained by over roughStrain hardly counts, being a web or a spike.
	roughStrain  = 0.12
	strainRounds = 8
	// An edge may bend to sharpCos, just short of a right angle, and is opened by at
	// most mostOpening radians at a time, within which its gradient holds.
	sharpCos    = 0.15
	mostOpening = 0.5
	// pinRounds of smoothing ease the data's pull away from pinned vertices.
	pinRounds = 8
)

// The data.
const (
	outlier        = 8    // times σ: the gap at which a pair's weight halves. Less leaves lips half open
	leastGrip      = 0.01 // the stiffness along the surface, beside that across it
	landmarkWeight = 100  // times σ²: a few times what the prior holds one vertex with
	mutualRatio    = 2    // a pair may be this many times as long as its partner's own, plus an edge
	majority       = 0.5  // how far normals must agree overall for their signs to count
	// An opening's edge counts as a strip rimWidth wide. A rim's outward direction, times
	// outwardLength, joins its place; and loops pair within loopRatio of each other's length.
	rimWidth      = 0.06
	outwardLength = 0.1
	loopRatio     = 2
	// A cloud's point takes its normal from discPoints, and covers discArea times its
	// share of their area, which closes the gaps of a random sample.
	discPoints = 10
	discArea   = 4
)

// Snapping and pinning.
const (
	rimSlack      = 0.25 // edges that a vertex may move sideways to reach the scan's boundary
	leastArea     = 0.01 // of its area before, under which a snapped triangle is as bad as flipped
	untangleTries = 20   // slides of one vertex, which bounds the work
	blendPerMove  = 4    // the width of a blend over the move that it fades, for a slope under 0.4
	blendPoints   = 8    // neighbours from each level
)

// The transform's correction fades over reachPerMove times its size, which keeps it
// from folding space, but over no more than mostReach edges: the cost of mapping a
// point grows as the square of that.
const (
	reachPerMove          = 2
	leastReach, mostReach = 2, 8
)
