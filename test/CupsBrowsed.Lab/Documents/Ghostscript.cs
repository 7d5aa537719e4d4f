namespace CupsBrowsed.Lab;

public static class Ghostscript
{
    /// <summary>Release 10.08 leaves each page's content empty, in a file that is damaged.</summary>
    public static bool WritesSoundPclm { get; } =
        new Command("sh", "-c", "f=$(mktemp); gs -q -sDEVICE=pclm -r20 -o $f -c showpage; pdfimages -list $f; rm $f")
            .Run()
            .Contains("image", StringComparison.Ordinal);
}
