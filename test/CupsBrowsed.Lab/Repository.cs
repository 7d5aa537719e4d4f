namespace CupsBrowsed.Lab;

/// <summary>The places in and beside the source tree that tests use.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    public static string Artifacts => Path.Combine(Root, "artifacts");

    /// <summary>The DESTDIR of the programs under test. <c>LAB_INSTALL</c> names another.</summary>
    public static string Install =>
        Environment.GetEnvironmentVariable("LAB_INSTALL") is { Length: > 0 } path
            ? Path.GetFullPath(path, Root)
            : Path.Combine(Artifacts, "install");

    /// <summary>Where <c>make original</c> leaves Debian's package, as <c>cups-browsed.deb</c> and unpacked.</summary>
    public static string Original => Path.Combine(Artifacts, "original");

    /// <summary>Real devices' data, which is kept outside the repository; null where it is absent.</summary>
    public static string? Corpus =>
        Path.GetFullPath("../shared/corpus", Root) is var path && Directory.Exists(path) ? path : null;

    /// <summary>The files of one folder of the corpus, sorted; none where it is absent.</summary>
    public static string[] CorpusFiles(string folder) =>
        Corpus is null ? [] : [.. Directory.GetFiles(Path.Combine(Corpus, folder)).Order(StringComparer.Ordinal)];

    private static string FindRoot(DirectoryInfo? folder) =>
        folder switch
        {
            null => throw new LabException("The tests must run from inside the source tree."),
            _ when File.Exists(Path.Combine(folder.FullName, "CupsBrowsed.sln")) => folder.FullName,
            _ => FindRoot(folder.Parent),
        };
}
