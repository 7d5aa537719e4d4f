namespace CupsBrowsed.Daemon.Configuration;

/// <summary>Looks at the files that the configuration names, so that a slip shows before the daemon needs them.</summary>
internal static class NamedFiles
{
    private const int MaxCertificateBytes = 4 << 20;

    public static IEnumerable<ConfigurationWarning> Check(Settings settings)
    {
        const string Directive = "BrowseLDAPCACertFile";
        if (settings.Ldap.CaCertFile is { } path && CertificateFault(path) is { } fault)
        {
            yield return ConfigurationWarning.At(
                settings.Origins[Directive],
                $"{Directive}: {DirectiveLine.Quote(path)} {fault}, so the directory cannot be reached over TLS"
            );
        }
    }

    private static string? CertificateFault(string path)
    {
        try
        {
            if (File.GetAttributes(path).HasFlag(FileAttributes.Directory))
            {
                return "is a folder";
            }

            // A pipe or a device has no length, and reading it could block for ever.
            var length = (
                File.ResolveLinkTarget(path, returnFinalTarget: true) as FileInfo ?? new FileInfo(path)
            ).Length;
            var isPem =
                length > MaxCertificateBytes
                || (length > 0 && File.ReadAllBytes(path).AsSpan().IndexOf("CERTIFICATE-----"u8) >= 0);
            return isPem ? null : "holds no certificate in PEM form";
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return "does not exist";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The daemon's account may be allowed more than the one that asks.
            return null;
        }
    }
}
