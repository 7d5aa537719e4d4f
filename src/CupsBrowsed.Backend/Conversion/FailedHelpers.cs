using CupsBrowsed.Backend.Cupsd;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>
/// Finds the programs that a filter has started, that have failed, and that it has not waited for. gstoraster writes to
/// its Ghostscript for ever if that dies before it has read the document, as when memory runs out.
/// </summary>
internal static class FailedHelpers
{
    /// <returns>Their process ids.</returns>
    public static string[] Of(int filter) =>
        [
            .. KernelFile
                .ReadOrEmpty($"/proc/{filter}/task/{filter}/children")
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Where(child => HasFailed(KernelFile.ReadOrEmpty($"/proc/{child}/stat"))),
        ];

    /// <summary>The state follows the name, which may hold anything, and the exit status is the 50th field from there.</summary>
    private static bool HasFailed(string stat)
    {
        var fields = stat[(stat.LastIndexOf(')') + 1)..].Trim().Split(' ');
        return fields is ["Z", ..] && fields.ElementAtOrDefault(49) is not (null or "0");
    }
}
