package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/acpd-go/acpd"
)

// settings is what register and batch share: the files of one registration,
// and how to fit.
type settings struct {
	fixed, moving, fixedLandmarks, movingLandmarks, truth file
	out, transform, matches, report, trace, plot          file
	start                                                 start
	columns, fixedColumns, movingColumns, weights, pin    string
	features, transfer                                    []string

	// Options holds only those whose flags were given: the defaults depend on the method.
	options                                               []acpd.Option
	method                                                acpd.Method
	anyRotation, mirror, oneToOne, strict, measures, snap bool
	normalizes, sequence                                  bool
}

// defineFit declares the flags that come after the two sets' own.
func (s *settings) defineFit(f *flags, j *job) {
	f.columns(&s.columns, "-columns C", columnsHelp)
	f.columns(&s.fixedColumns, "-fixed-columns C", "the same, for the fixed set only")
	f.columns(&s.movingColumns, "-moving-columns C", "the same, for the moving set only")

	f.section("Guidance")
	f.file(&s.fixedLandmarks, "-fixed-landmarks F", reads|ofPoints, "a few known points of the fixed set")
	f.file(&s.movingLandmarks, "-moving-landmarks M", reads|ofPoints, "their partners, row by row or by label")
	f.value("-features COLUMNS", "colours, values or labels that partners share,\nas in red,green,blue",
		func(text string) (err error) { s.features, err = parseNames(text); return err })
	f.value("-weights COLUMN", "how much each point counts, in either set; 0 has no say",
		func(text string) error { s.weights = text; return nil })
	f.value("-pin COLUMN", "moving points whose value is not 0 stay where they are",
		func(text string) error { s.pin = text; return nil })
	f.toggle(&s.mirror, "-mirror", "also try the moving set's mirror image")
	f.file(&s.start.file, "-start FILE", reads, "begin from a saved transform or a 4x4, with no search")
	f.value("-rotate-about AXIS", "x, y or z: a rigid or similarity map rotates about this\naxis only", option(s, parseAxis, acpd.WithRotationAxis))

	f.section("Fit (the first choice is the default)")
	f.value("-model NAME", "nonrigid, affine, similarity or rigid",
		option(s, oneOf(acpd.ModelNonrigid, acpd.ModelAffine, acpd.ModelSimilarity, acpd.ModelRigid), acpd.WithModel))
	f.value("-stiffness S", "over 1 for a smoother map, under 1 for a closer one (1)", option(s, parseFloat, acpd.WithStiffness))
	f.value("-local WHEN", "auto, on or off: whether patches follow limbs and dents;\npatches stops before fitting a mesh's own vertices",
		option(s, oneOf(acpd.LocalAuto, acpd.LocalOn, acpd.LocalOff, acpd.LocalPatches), acpd.WithLocal))
	f.toggle(&s.snap, "-snap", "end on the fixed surface, wherever there is one near")
	f.value("-method NAME", "auto, which needs no tuning, or paper, as published",
		option(s, oneOf(acpd.MethodAuto, acpd.MethodPaper), func(m acpd.Method) acpd.Option { s.method = m; return acpd.WithMethod(m) }))
	f.value("-normalize NAME", "no search for the pose: start from each (centre and\nscale each set), or from joint or none (as they lie)",
		option(s, oneOf(acpd.NormalizeEach, acpd.NormalizeJoint, acpd.NormalizeNone), func(n acpd.Normalization) acpd.Option {
			s.normalizes = true
			return acpd.WithNormalization(n)
		}))
	f.toggle(&s.anyRotation, "-any-rotation", "search for the pose even with -normalize")
	f.value("-max-degree Q", "the highest degree of a map, 1 to 20 (10)", option(s, parseInt, acpd.WithMaxDegree))
	f.value("-iterations T", "at most this many (paper: 55; auto: until converged)", option(s, parseInt, acpd.WithIterations))
	f.value("-outliers W", "the share of fixed points with no partner, from 0 to\nunder 1 (paper: 0.1; auto chooses)", option(s, parseFloat, acpd.WithOutliers))
	f.value("-tolerance E", "stop at this residual, in normalised units\n(paper: 1e-5; auto: 1e-7)", option(s, parseFloat, acpd.WithTolerance))
	f.value("-budget TIME", "the best fit that this time allows, as in 50ms or 2s", option(s, parseDuration, acpd.WithBudget))
	f.value("-threads N", "how many to use (all); the result does not change",
		option(s, parseInt, func(n int) acpd.Option { j.threads = n; return acpd.WithThreads(n) }))
}

// defineExtras declares the outputs beside -out, and how the run ends.
func (s *settings) defineExtras(f *flags, j *job) {
	f.value("-transfer COLUMNS", "add to -out the fixed set's values where each point\nlands, as in red,green,blue,label",
		func(text string) (err error) { s.transfer, err = parseNames(text); return err })
	f.toggle(&s.measures, "-measures", "add to -out displacement, normal_displacement,\ndistance and stretch")
	f.file(&s.transform, "-transform T.json", writes, "the transform, for \"acpd apply\" and \"acpd export\"")
	f.file(&s.report, "-report FILE.json", writes, "verdict, distances, distortion and times")
	f.file(&s.plot, "-plot FILE", writes, "a picture of the fit: .svg, or .html to turn and zoom")
	f.file(&s.matches, "-matches FILE.csv", writes, "each moving row's fixed row, distance and confidence")
	f.toggle(&s.oneToOne, "-one-to-one", "give no fixed row twice in -matches")
	f.file(&s.trace, "-trace FILE.csv", writes, "each iteration's degree and residual")
	f.file(&s.truth, "-truth FILE", reads|ofPoints, "where each moving row belongs: adds rmse to the trace\nand the report, and steers nothing")
	f.toggle(&s.strict, "-strict", "write the files, then exit with 4 unless the fit is good")
	f.toggle(&j.quiet, "-quiet", "print only errors and warnings")
}

// option returns a function that turns a flag's value into an option of the library.
func option[T ~int | float64 | time.Duration](s *settings, parse func(string) (T, error), with func(T) acpd.Option) func(string) error {
	return func(text string) error {
		v, err := parse(text)
		s.options = append(s.options, with(v))
		return err
	}
}

// check completes the options, and refuses flags that are wrong whatever the files hold.
func (s *settings) check(c *console) error {
	switch {
	case s.fixedLandmarks.given() != s.movingLandmarks.given():
		return misuse("-fixed-landmarks and -moving-landmarks go together: they pair up row by row, or by label")
	case s.oneToOne && !s.matches.given():
		return misuse("-one-to-one needs -matches: it changes the pairs that are written, not the fit")
	case s.start.given() && !s.sequence && (s.normalizes || s.anyRotation || s.mirror):
		return misuse("-start says where the moving set lies, so it cannot go with -normalize, -any-rotation or -mirror")
	case s.method == acpd.MethodPaper && (s.start.given() || s.sequence):
		return misuse("-start and -sequence need the method auto: the paper's begins where normalising leaves the sets")
	case s.plot.endsIn(".png .jpg .jpeg .pdf"):
		return misuse("%v: plots are written as SVG or as a page; name the file .svg or .html", &s.plot)
	case s.transform.endsIn(".tfm .nii .gz .nrrd .nhdr .mha .mhd .mat .h5 .hdf5 .xfm .lta .txt .csv .npy .npz .xml .vtk"):
		c.warn("%v will hold acpd's own JSON, whatever its name; \"acpd export\" turns that into other programs' formats", &s.transform)
	}
	if s.anyRotation {
		s.options = append(s.options, acpd.WithAnyRotation())
	}
	if s.mirror {
		s.options = append(s.options, acpd.WithMirror())
	}
	if s.snap {
		s.options = append(s.options, acpd.WithSnap())
	}
	s.options = slices.Clip(s.options)
	options := s.options
	if s.fixedLandmarks.given() {
		options = append(options, acpd.WithLandmarks(acpd.Points{}, acpd.Points{}))
	}
	if s.weights != "" || s.features != nil {
		options = append(options, acpd.WithFeatures(acpd.Points{}, acpd.Points{}))
	}
	if s.pin != "" {
		options = append(options, acpd.WithPinned([]int{0}))
	}
	return acpd.CheckOptions(options...)
}

func (s *settings) fixedColumnChoice() string  { return cmp.Or(s.fixedColumns, s.columns) }
func (s *settings) movingColumnChoice() string { return cmp.Or(s.movingColumns, s.columns) }

// endsIn reports whether a file has one of some extensions, which spaces separate.
func (f *file) endsIn(extensions string) bool {
	return slices.Contains(strings.Fields(extensions), strings.ToLower(filepath.Ext(f.path)))
}
