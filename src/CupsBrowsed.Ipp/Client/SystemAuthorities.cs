using System.Net.Security;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace CupsBrowsed.Ipp;

/// <summary>
/// The system's certificate authorities. The runtime parses all of them at its first handshake and keeps them, which
/// takes longer than a small job and 2.5 MiB, although a printer's pin nearly always decides.
/// </summary>
public static partial class SystemAuthorities
{
    private const string FileVariable = "SSL_CERT_FILE";
    private const string FolderVariable = "SSL_CERT_DIR";
    private const string Nowhere = "/dev/null";
    private const string Folder = "/etc/ssl/certs";
    private const int MaxFileBytes = 16 << 20;

    private static readonly string[] Bundles =
    [
        "/etc/ssl/certs/ca-certificates.crt",
        "/etc/pki/tls/certs/ca-bundle.crt",
        "/etc/ssl/ca-bundle.pem",
        "/etc/ssl/cert.pem",
    ];

    private static string? hiddenBundle;

    /// <summary>
    /// From now on they are read only when <see cref="ServerKey.TrustedBySystem"/> is, unless they are in an unusual
    /// place. It changes the process's environment, so call it before any thread starts.
    /// </summary>
    public static void HideFromRuntime()
    {
        static bool IsUnset(string name) => Environment.GetEnvironmentVariable(name) is null or Nowhere;
        if (IsUnset(FileVariable) && IsUnset(FolderVariable) && Array.Find(Bundles, File.Exists) is { } bundle)
        {
            hiddenBundle = bundle;
            SetVariables(Nowhere, Nowhere);
        }
    }

    /// <summary>For another library that finds them through OpenSSL. Any thread may call it.</summary>
    public static void Reveal()
    {
        if (hiddenBundle is not null)
        {
            SetVariables(hiddenBundle, Folder);
        }
    }

    /// <summary>The rest of a handshake's check. Null where the runtime's own verdict stands.</summary>
    internal static Lazy<bool>? CheckLater(X509Certificate2 shown, X509Chain? chain, SslPolicyErrors errors)
    {
        // Any other error, as of the name, stands whoever vouches for the certificate.
        if (hiddenBundle is null || chain is null || errors != SslPolicyErrors.RemoteCertificateChainErrors)
        {
            return null;
        }

        var sent = chain.ChainPolicy.ExtraStore.Prepend(shown).Select(one => one.RawData).ToList();
        return new Lazy<bool>(() => VouchFor(sent));
    }

    /// <param name="sent">The server's certificate, and then those that came with it.</param>
    private static bool VouchFor(List<byte[]> sent)
    {
        using var chain = new X509Chain();
        var policy = chain.ChainPolicy;
        policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        policy.DisableCertificateDownloads = true;
        policy.RevocationMode = X509RevocationMode.NoCheck;
        policy.ApplicationPolicy.Add(new Oid("1.3.6.1.5.5.7.3.1", "Server Authentication"));
        try
        {
            sent.ForEach(bytes => policy.ExtraStore.Add(X509CertificateLoader.LoadCertificate(bytes)));
            AddIssuers(policy.CustomTrustStore, policy.ExtraStore);
            return chain.Build(policy.ExtraStore[0]);
        }
        catch (Exception error) when (error is CryptographicException or IOException or UnauthorizedAccessException)
        {
            return false;
        }
        finally
        {
            foreach (var certificate in policy.ExtraStore.Concat(policy.CustomTrustStore))
            {
                certificate.Dispose();
            }
        }
    }

    /// <summary>Parses only those that hold the name of an issuer on the way up, as it is spelled there.</summary>
    private static void AddIssuers(X509Certificate2Collection trusted, X509Certificate2Collection sent)
    {
        var files = Directory.Exists(Folder) ? Directory.GetFiles(Folder) : [];
        var texts = files.Union([hiddenBundle!]).SelectMany(CertificatesIn).Distinct();
        var installed = texts.Select(Convert.FromBase64String).ToList();
        var names = new Queue<byte[]>(sent.Select(one => one.IssuerName.RawData));
        while (names.TryDequeue(out var name))
        {
            bool HasName(byte[] bytes) => bytes.AsSpan().IndexOf(name) >= 0;
            foreach (var bytes in installed.FindAll(HasName))
            {
                trusted.Add(X509CertificateLoader.LoadCertificate(bytes));
                names.Enqueue(trusted[^1].IssuerName.RawData);
            }

            installed.RemoveAll(HasName);
        }
    }

    /// <returns>In Base64.</returns>
    private static List<string> CertificatesIn(string path)
    {
        List<string> found = [];
        try
        {
            var file = (FileInfo?)File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path);
            var rest = (file.Length is > 0 and <= MaxFileBytes ? File.ReadAllText(path) : "").AsSpan();
            while (PemEncoding.TryFind(rest, out var block))
            {
                if (rest[block.Label] is "CERTIFICATE")
                {
                    found.Add(rest[block.Base64Data].ToString());
                }

                rest = rest[block.Location.End..];
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The folder may hold stale links, and private keys.
        }

        return found;
    }

    private static void SetVariables(string file, string folder)
    {
        _ = SetVariable(FileVariable, file, overwrite: 1);
        _ = SetVariable(FolderVariable, folder, overwrite: 1);
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}
