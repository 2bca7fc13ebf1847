package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/internal/plot"
	"github.com/acpd-go/acpd/pointio"
)

const (
	nameMark      = "{name}" // in a path, it stands for the specimen's name
	thumbnailName = "thumbnail.svg"
)

// batchJob registers one template, or several, to many specimens.
type batchJob struct {
	*job
	settings
	outDir, carryTruth     file
	templateFiles, carried []file
	paths                  []string
	mean                   bool

	templates   []*template
	dim         int
	scale       plot.Scale // of distance, for all pages
	page        string     // the name of each specimen's page, unless an output has taken it
	dir         *study.Dir
	fingerprint string   // of all that the specimens share
	warned      []string // of the shared files, once for all specimens
}

func defineBatch(f *flags, j *job) func(context.Context) error {
	b := &batchJob{job: j}
	f.operands = &b.paths
	f.section("Sets")
	f.file(&b.moving, "-moving TEMPLATE", reads|ofPoints, "the set to move onto each FIXED file")
	f.fileList(&b.templateFiles, "-template FILE", "in place of -moving, repeated: several templates,\nwhose landmarks are combined")
	f.fileList(&b.carried, "-carry FILE", "landmarks or a mesh to carry along; may be repeated.\nAll landmarks go into landmarks.csv and landmarks.tps")
	f.file(&b.carryTruth, "-carry-truth FILE", reads|ofPoints, "where the carried landmarks belong: adds their error\nto the summary, and steers nothing")
	f.file(&b.outDir, "-out-dir DIR", required, "gets a folder for each specimen, summary.csv and\nindex.html; unchanged specimens are skipped")
	f.toggle(&b.mean, "-mean", "add the good fits' mean shape, its modes and scores.csv")
	f.toggle(&b.sequence, "-sequence", "start each file, in the order given, from the one before")
	b.defineFit(f, j)
	f.section("Output, by its name in each specimen's folder")
	f.file(&b.out, "-out O", writes|ofPoints, "the template, registered (registered.EXT)")
	b.defineExtras(f, j)
	f.help.WriteString("\n" + nameMark + " is the specimen's name in -fixed-landmarks, -start, -truth and\n-carry-truth. " +
		templateMark + " is the template's in -carry, -moving-landmarks, -start\nand -truth.\n")

	return func(ctx context.Context) error {
		if len(f.given["moving"]) > 1 {
			b.warn("for several templates, give each with -template")
		}
		specimens, err := b.checkAll(f)
		if err != nil {
			return err
		}
		if err := b.open(); err != nil {
			return err
		}
		return b.run(ctx, specimens)
	}
}

// checkAll refuses all that can be refused before the folder is touched.
func (b *batchJob) checkAll(f *flags) (specimens []specimen, err error) {
	for _, step := range []func() error{
		func() error { return b.check(b.console) },
		b.checkNames,
		b.listTemplates,
		b.checkOutputs,
		func() error { return b.takeFingerprint(f) },
		b.readTemplates,
		func() error { return b.checkCarryTruth(len(b.paths)) },
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for _, path := range b.paths {
		specimens = append(specimens, b.specimen(path))
	}
	return specimens, b.spareInputs(specimens)
}

func (b *batchJob) open() (err error) {
	if b.dir, err = study.Open(b.outDir.path); err != nil {
		return b.outDir.failed(err)
	}
	b.dir.Complete = b.complete
	for _, name := range []string{study.TableName, study.TPSName} {
		if err := b.dir.CheckFree(name); err != nil && b.carriesLandmarks() {
			b.warn("a table of all landmarks is not written: %v", err)
		}
	}
	if !b.mean {
		return nil
	}
	if err := b.dir.CheckFree(append(b.meanNames(), study.ScoresName)...); err != nil {
		return fmt.Errorf("-mean: %w", err)
	}
	return nil
}

// splitName returns a file's name less its extension, and that extension.
func splitName(path string) (name, extension string) {
	name = filepath.Base(path)
	n := len(filepath.Ext(name))
	if format, err := pointio.FormatOf(name); err == nil && n > 0 {
		n = len(format) + 1 // it may have two parts
	}
	return name[:len(name)-n], name[len(name)-n:]
}

// checkNames refuses names that collide, also on systems that ignore case.
func (b *batchJob) checkNames() error {
	if len(b.paths) == 0 {
		return misuse("no specimens given: list their files after the flags")
	}
	taken := map[string]string{}
	for _, path := range b.paths {
		name, _ := splitName(path)
		if path == "-" {
			return misuse("a batch cannot read a specimen from standard input")
		} else if err := study.CheckName(name); err != nil {
			return misuse("%s: %v; rename the file", path, err)
		} else if other, ok := taken[strings.ToLower(name)]; ok {
			return misuse("the names of %s and %s collide: both would go to %s; rename one", other, path, filepath.Join(b.outDir.path, name))
		}
		taken[strings.ToLower(name)] = path
	}
	return nil
}

// outputFiles lists the flags that name a registration's outputs.
func (s *settings) outputFiles() []*file {
	return []*file{&s.out, &s.transform, &s.report, &s.plot, &s.matches, &s.trace}
}

// checkStored accepts an input that can be read more than once.
func (f *file) checkStored() error {
	if info, err := os.Stat(f.path); f.path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return misuse("%v: a batch reads its files more than once, so it takes no stream", f)
	}
	return f.checkInput()
}

// sharedInputs lists the files that every specimen reads.
func (b *batchJob) sharedInputs() (inputs []*file) {
	for _, t := range b.templates {
		inputs = append(inputs, t.inputs()...)
	}
	return inputs
}

// takeFingerprint sums up the shared files, and the flags that bear on a
// specimen's folder. It must stay what it was in earlier releases for the flags
// that they had, or their folders would not resume.
func (b *batchJob) takeFingerprint(f *flags) error {
	var parts []string
	for _, in := range b.sharedInputs() {
		digest, err := in.digest()
		if err != nil {
			return err
		}
		parts = append(parts, digest)
	}
	for _, t := range b.templates {
		for _, c := range t.carried {
			parts = append(parts, c.output)
		}
		for _, out := range t.outputFiles() {
			parts = append(parts, out.path)
		}
	}
	idle := []string{"-template", "-carry", "-mean", "-threads", "-quiet", "-strict"}
	for _, file := range f.files {
		idle = append(idle, file.flag)
	}
	for _, name := range f.names() {
		if values := f.given[name[1:]]; len(values) > 0 && !slices.Contains(idle, name) {
			parts = append(parts, name, values[len(values)-1])
		}
	}
	b.fingerprint = study.Fingerprint(parts...)
	return nil
}

// digest checks an input, and returns a text that stands for its use and contents.
func (f *file) digest() (string, error) {
	if err := f.checkStored(); err != nil {
		return "", err
	}
	digest, err := study.Digest(f.path)
	if err != nil {
		return "", f.failed(err)
	}
	return fmt.Sprint(f.flag, " ", f.format, " ", digest), nil
}

// spareInputs refuses a batch that would overwrite one of its inputs.
func (b *batchJob) spareInputs(specimens []specimen) error {
	names, inputs := map[string]bool{}, b.sharedInputs()
	for i := range specimens {
		names[specimens[i].name] = true
		inputs = append(inputs, specimens[i].inputs()...)
		if truth := b.carryTruth.of(specimens[i].name); truth.given() {
			inputs = append(inputs, &truth)
		}
	}
	for _, in := range inputs {
		if study.Replaces(b.outDir.path, names, in.path) {
			return misuse("%v would overwrite the input %s", &b.outDir, in.path)
		}
	}
	return nil
}

// A registration takes about baseBytes, and bytesPerByte for each in its files.
// Those under way together stay under batchBytes.
const (
	baseBytes    = 24 << 20
	bytesPerByte = 6
	batchBytes   = 1 << 30
)

func estimateBytes(files []*file) (bytes int64) {
	for _, f := range files {
		if info, err := os.Stat(f.path); err == nil {
			bytes += bytesPerByte * info.Size()
		}
	}
	return bytes
}

func (b *batchJob) run(ctx context.Context, specimens []specimen) error {
	b.tidiesUp.Store(true)
	threads := runtime.GOMAXPROCS(0)
	if b.threads > 0 && b.threads < threads {
		// The last specimens are given more threads while others still run.
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(b.threads))
		threads = b.threads
	}
	// A specimen's fits are all held until its folder is written.
	fits, shared := int64(len(b.templates)), estimateBytes(b.sharedInputs())
	costs := make([]int64, len(specimens))
	for i := range specimens {
		costs[i] = shared + fits*(baseBytes+estimateBytes(specimens[i].inputs()))
		if b.sequence { // so that it runs alone, on all the threads
			costs[i] = batchBytes
		}
	}
	t := newTally(b.console, b.dir, len(specimens))
	interrupted := study.Run(ctx, threads, batchBytes, costs, func(i, threads int) {
		t.begin()
		if record, skipped := b.process(ctx, specimens[i], threads); ctx.Err() == nil {
			t.add(record, skipped)
		}
	}) != nil
	var meanErr error
	if b.mean && !interrupted {
		meanErr = b.publishMean(ctx)
		interrupted = meanErr != nil && ctx.Err() != nil
	}
	if err := b.dir.Close(); err != nil {
		return err
	}
	if interrupted {
		return errors.New("interrupted; the finished specimens are kept, and the same command resumes")
	}
	return errors.Join(meanErr, t.conclude(b.outDir.path, b.strict && meanErr == nil))
}
