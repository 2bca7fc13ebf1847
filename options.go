package acpd

import "fmt"

// Method is a registration algorithm.
type Method int

const (
	// MethodAuto, the default, needs no tuning. It copes with noise, clutter,
	// missing parts and different samplings, and with millions of points.
	MethodAuto Method = iota
	// MethodPaper is Analytic-CPD exactly as published. It suits clean sets that
	// hold the same points, and may diverge on others.
	MethodPaper
)

// Model is the family of maps to choose from.
type Model int

const (
	ModelNonrigid   Model = iota // Taylor maps; the default
	ModelAffine                  // x = Ay + t
	ModelSimilarity              // x = sRy + t, with R a rotation
	ModelRigid                   // x = Ry + t
)

// Normalization says how the sets are shifted and scaled before the fit, and so
// where the fit starts. Results are always in the fixed set's units.
type Normalization int

const (
	// NormalizeEach gives each set zero mean and unit RMS radius. Under
	// ModelRigid the sets share one scale. It is MethodPaper's default.
	NormalizeEach Normalization = iota
	// NormalizeJoint uses one shift and scale for both, for sets that already
	// lie roughly in place.
	NormalizeJoint
	// NormalizeNone makes MethodPaper work on the coordinates as given.
	// MethodAuto treats it as NormalizeJoint.
	NormalizeNone
)

// Local says whether Taylor patches follow the global map. They let limbs swing
// and dents form, in two and three dimensions. Where patches are kept and the moving
// set is a mesh in three, a last stage fits each of its vertices.
type Local int

const (
	// LocalAuto, the default, keeps patches where the data supports them. It
	// means LocalOff beside [WithMaxDegree], a linear model or MethodPaper.
	LocalAuto    Local = iota
	LocalOn            // keep them even where they may only fit noise
	LocalOff           // fit one Taylor map
	LocalPatches       // keep patches where the data supports them, and stop before the vertices
)

var (
	localNames         = []string{"auto", "on", "off", "patches"}
	methodNames        = []string{"auto", "paper"}
	modelNames         = []string{"nonrigid", "affine", "similarity", "rigid"}
	normalizationNames = []string{"each", "joint", "none"}
)

// String returns the name that the command's -method flag takes.
func (m Method) String() string { return nameOf(methodNames, int(m)) }

// String returns the name that the command's -model flag takes.
func (m Model) String() string { return nameOf(modelNames, int(m)) }

// String returns the name that the command's -normalize flag takes.
func (n Normalization) String() string { return nameOf(normalizationNames, int(n)) }

// String returns the name that the command's -local flag takes.
func (l Local) String() string { return nameOf(localNames, int(l)) }

func nameOf(names []string, i int) string {
	if i < 0 || i >= len(names) {
		return fmt.Sprintf("unknown(%d)", i)
	}
	return names[i]
}

// Option changes how [Register] works. Of two alike, the later wins.
type Option func(*config)

// WithMethod chooses the algorithm.
func WithMethod(m Method) Option { return func(c *config) { c.method = m } }

// WithModel chooses the family of maps.
func WithModel(m Model) Option { return func(c *config) { c.model = m } }

// WithNormalization chooses how the sets are normalised, and so the start.
// Without it, MethodAuto searches for the pose in two and three dimensions.
func WithNormalization(n Normalization) Option {
	return func(c *config) { c.normalization, c.startNamed = n, true }
}

// WithMaxDegree caps the degree of each Taylor map, from 1 to 20. The default is
// 10. A map has at most 2,000 terms, so in high dimensions the degree stops short.
// It also turns patches off, unless [WithLocal] asks for them.
func WithMaxDegree(q int) Option { return func(c *config) { c.maxDegree, c.degreeNamed = q, true } }

// WithLocal chooses whether Taylor patches follow the global map.
func WithLocal(l Local) Option { return func(c *config) { c.local = l } }

// WithStiffness multiplies every prior by s, from 1e-6 to 1e6. Over the default
// of 1 the map is smoother, and under it closer to the data. It needs MethodAuto.
func WithStiffness(s float64) Option { return func(c *config) { c.stiffness = s } }

// WithIterations sets the number of iterations, at least 1. MethodPaper spreads
// its degrees over them, 55 by default. For MethodAuto it is a ceiling for each
// candidate, which by default runs until it has converged.
func WithIterations(t int) Option { return func(c *config) { c.iterations = &t } }

// WithOutliers sets w, in [0, 1): the share of fixed points expected to have no
// partner. MethodPaper's default is 0.1, and MethodAuto otherwise chooses its own.
func WithOutliers(w float64) Option { return func(c *config) { c.outliers = &w } }

// WithTolerance stops the run once the residual, in normalised units, is under
// e. The default is 1e-5 for MethodPaper and 1e-7 for MethodAuto.
func WithTolerance(e float64) Option { return func(c *config) { c.tolerance = &e } }

// WithThreads limits the goroutines that the run, its Result and its Transform
// have at work at once. Zero, the default, means GOMAXPROCS. Results do not depend on it.
func WithThreads(n int) Option { return func(c *config) { c.threads = n } }

// WithLandmarks gives known pairs, each in its own set's units: row i of moving
// belongs at row i of fixed. They set the starting pose, whatever the rotation,
// and then guide the fit. One or two that the sets contradict are set aside, and
// named in [Report.SuspectLandmarks]. They need MethodAuto.
func WithLandmarks(fixed, moving Points) Option {
	return func(c *config) { c.landmarks = &landmarks{fixed, moving} }
}

// WithAnyRotation searches over starting orientations, as MethodAuto does
// anyway unless [WithNormalization] names the start. It needs MethodAuto and at
// most three dimensions.
func WithAnyRotation() Option { return func(c *config) { c.anyRotation = true } }

// WithMirror also tries the moving set's mirror image, as for a left bone and a
// right one. [Report.Mirrored] says if that won. It needs MethodAuto.
func WithMirror() Option { return func(c *config) { c.mirror = true } }

// WithTriangles gives the sets' faces, as rows from 0. Either list may be nil.
// They tell MethodAuto which points are neighbours along the shape, and how much
// area each stands for. They are ignored by MethodPaper and outside two and
// three dimensions.
func WithTriangles(fixed, moving [][3]int) Option {
	return func(c *config) { c.triangles = [2][][3]int{fixed, moving} }
}

// WithNormals gives a normal for each point, of any length: outward, or facing the
// sensor. Either list may be empty, and a row of zeros is unknown. They tell
// MethodAuto the two sides of a thin wall apart. It takes a mesh's from its faces,
// and ignores them outside three dimensions, as MethodPaper always does.
func WithNormals(fixed, moving Points) Option {
	return func(c *config) { c.normals = [2]Points{fixed, moving} }
}

// WithWeights says how much each point counts beside the others of its set.
// Either list may be nil. A point of weight 0 is carried along and has no say.
// Weights need MethodAuto.
func WithWeights(fixed, moving []float64) Option {
	return func(c *config) { c.weights = [2][]float64{fixed, moving} }
}

// WithFeatures gives each point up to 32 values that its partner should share,
// such as a colour or an intensity, in the same units for both sets. They are
// scaled from the data. Give labels as one column of 0 and 1 for each. Features
// need MethodAuto.
func WithFeatures(fixed, moving Points) Option {
	return func(c *config) { c.features = &[2]Points{fixed, moving} }
}

// WithRAS says which sets, with their landmarks, are in the anatomical frame RAS
// and not LPS, in which x and y have the other sign. Each set keeps its own
// numbers. The pose as given is that after the change of frame, and
// [Transform.RAS] remembers the two.
func WithRAS(fixed, moving bool) Option {
	return func(c *config) { c.fixedRAS, c.movingRAS = fixed, moving }
}

// WithObserver calls observe after each iteration, one call at a time and in an
// order that does not depend on threads. If it returns false, the run ends with
// the best state so far.
func WithObserver(observe func(Iteration) bool) Option {
	return func(c *config) { c.observe = observe }
}
