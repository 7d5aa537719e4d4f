namespace CupsBrowsed.Backend.Cupsd;

/// <summary>A file under <c>/proc</c> or <c>/sys</c>, which may be absent, hidden, or gone with its process.</summary>
internal static class KernelFile
{
    public static string ReadOrEmpty(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path) : "";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}
