namespace CupsBrowsed.Printing;

/// <summary>An installed CUPS filter, and the conversion that it is asked for.</summary>
/// <param name="Path">The program.</param>
/// <param name="Input">The MIME type that it reads.</param>
/// <param name="Output">The MIME type that it writes.</param>
public sealed record FilterStep(string Path, string Input, string Output)
{
    public string Name => System.IO.Path.GetFileName(Path);

    /// <summary>The package of a program that the filter runs and that was not found, such as Ghostscript.</summary>
    public string? LackingPackage { get; init; }
}
