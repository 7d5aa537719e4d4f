namespace CupsBrowsed.Lab;

/// <summary>Runs Poppler and Ghostscript on binary data.</summary>
internal static class Tools
{
    /// <summary>The script finds the data in the file <c>in</c>, and leaves its result in <c>out</c>.</summary>
    public static byte[] Output(ReadOnlySpan<byte> input, string script)
    {
        var folder = Directory.CreateTempSubdirectory("lab-paper-");
        try
        {
            File.WriteAllBytes(Path.Combine(folder.FullName, "in"), input);
            new Command("sh", "-ec", $"cd \"$0\"; {script}", folder.FullName).Run();
            return File.ReadAllBytes(Path.Combine(folder.FullName, "out"));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
