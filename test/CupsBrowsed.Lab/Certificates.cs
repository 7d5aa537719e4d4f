using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace CupsBrowsed.Lab;

public static class Certificates
{
    public static X509Certificate2 SelfSigned(string hostName, bool expired = false) =>
        Issue(hostName, issuer: null, expired);

    public static X509Certificate2 Authority(string name, X509Certificate2? issuer = null) =>
        Issue(name, issuer, expired: false, X509BasicConstraintsExtension.CreateForCertificateAuthority());

    /// <summary>A certificate with a new key. The key is elliptic, since RSA keys take long to make.</summary>
    public static X509Certificate2 Issue(
        string name,
        X509Certificate2? issuer,
        bool expired = false,
        X509Extension? more = null
    )
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(name);
        request.CertificateExtensions.Add(names.Build());
        if (more is not null)
        {
            request.CertificateExtensions.Add(more);
        }

        var now = DateTimeOffset.UtcNow;
        var (from, until) = (now.AddDays(-30), now.AddDays(expired ? -1 : 365));
        if (issuer is null)
        {
            return request.CreateSelfSigned(from, until);
        }

        using var issued = request.Create(
            issuer,
            from,
            expired ? until : issuer.NotAfter,
            Guid.NewGuid().ToByteArray()
        );
        return issued.CopyWithPrivateKey(key);
    }

    /// <summary>Stores a key where CUPS's servers look for theirs, under each name that they may go by.</summary>
    internal static void InstallForCups(LabHost host, string folder)
    {
        using var certificate = SelfSigned($"{host.Name}.local");
        using var key = certificate.GetECDsaPrivateKey()!;
        foreach (var name in new[] { host.Name, $"{host.Name}.local", "localhost" })
        {
            host.WriteFile($"{folder}/{name}.crt", certificate.ExportCertificatePem());
            host.WriteFile($"{folder}/{name}.key", key.ExportPkcs8PrivateKeyPem());
        }
    }
}
