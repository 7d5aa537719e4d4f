using System.Globalization;

namespace CupsBrowsed.Printing;

/// <summary>One value of IPP's <c>finishings</c> (PWG 5100.1), and the PPD choice that stands for it.</summary>
internal sealed record Finishing(string Number, string Keyword, string Option, string Choice)
{
    public static ImmutableArray<Finishing> All { get; } =
    [
        .. Run(OptionNames.Staple, 4, "staple=SingleAuto"),
        .. Run(OptionNames.Staple, 7, "bind=BindAuto saddle-stitch=SaddleStitch edge-stitch=EdgeStitchAuto"),
        .. Run(OptionNames.Staple, 20, "staple-top-left=SinglePortrait staple-bottom-left=SingleRevLandscape"),
        .. Run(OptionNames.Staple, 22, "staple-top-right=SingleLandscape staple-bottom-right=SingleRevPortrait"),
        .. Edges(OptionNames.Staple, 24, "edge-stitch", "EdgeStitch"),
        .. Edges(OptionNames.Staple, 28, "staple-dual", "Dual"),
        .. Edges(OptionNames.Staple, 32, "staple-triple", "Triple"),
        .. Edges(OptionNames.Staple, 50, "bind", "Bind"),
        .. Run(OptionNames.Punch, 5, "punch=SingleAuto"),
        .. Run(OptionNames.Punch, 70, "punch-top-left=SinglePortrait punch-bottom-left=SingleRevLandscape"),
        .. Run(OptionNames.Punch, 72, "punch-top-right=SingleLandscape punch-bottom-right=SingleRevPortrait"),
        .. Edges(OptionNames.Punch, 74, "punch-dual", "Dual"),
        .. Edges(OptionNames.Punch, 78, "punch-triple", "Triple"),
        .. Edges(OptionNames.Punch, 82, "punch-quad", "Quad"),
        .. Edges(OptionNames.Punch, 86, "punch-multiple", "Multiple"),
        .. Run(OptionNames.Fold, 10, "fold=Auto"),
        .. Run(
            OptionNames.Fold,
            90,
            "fold-accordion=Accordion fold-double-gate=DoubleGate fold-gate=Gate "
                + "fold-half=Half fold-half-z=HalfZ fold-left-gate=LeftGate"
        ),
        .. Run(
            OptionNames.Fold,
            96,
            "fold-letter=Letter fold-parallel=Parallel fold-poster=XFold fold-right-gate=RightGate "
                + "fold-z=ZFold fold-engineering-z=EngineeringZ"
        ),
        .. Run(OptionNames.Cut, 11, "trim=Auto"),
        .. Run(
            OptionNames.Cut,
            60,
            "trim-after-pages=EndOfPage trim-after-documents=EndOfDoc trim-after-copies=EndOfSet trim-after-job=EndOfJob"
        ),
        .. Run(OptionNames.Booklet, 13, "booklet-maker=True"),
        .. Run(OptionNames.OtherFinishings, 6, "cover=6"),
        .. Run(OptionNames.OtherFinishings, 12, "bale=12"),
        .. Run(OptionNames.OtherFinishings, 14, "jog-offset=14 coat=15 laminate=16"),
    ];

    /// <summary>By number or keyword. One that is not known here stands for itself.</summary>
    public static Finishing Of(string value) =>
        All.FirstOrDefault(finishing => finishing.Number == value || Choices.Same(finishing.Keyword, value))
        ?? new Finishing(value, value, OptionNames.OtherFinishings, value);

    private static IEnumerable<Finishing> Run(string option, int first, string entries) =>
        entries
            .Split(' ')
            .Select(entry => entry.Split('='))
            .Select(
                (entry, index) =>
                    new Finishing((first + index).ToString(CultureInfo.InvariantCulture), entry[0], option, entry[1])
            );

    private static IEnumerable<Finishing> Edges(string option, int first, string keyword, string choice) =>
        Run(
            option,
            first,
            $"{keyword}-left={choice}Portrait {keyword}-top={choice}Landscape "
                + $"{keyword}-right={choice}RevPortrait {keyword}-bottom={choice}RevLandscape"
        );
}
